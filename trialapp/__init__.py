"""Decision support for platform trials, with online control of the false discovery rate.

The names in ``__all__`` are the public surface; docs/python.md describes them. They load on
first use, so that importing the package, and so starting the command, is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from trialapp.errors import TrialError
from trialapp.version import __version__

if TYPE_CHECKING:
    from trialapp.online.result import online_test
    from trialapp.simulation.runner import simulate
    from trialapp.store.store import open_store

__all__ = ["TrialError", "__version__", "online_test", "open_store", "simulate"]

_HOMES = {
    "online_test": "trialapp.online.result",
    "open_store": "trialapp.store.store",
    "simulate": "trialapp.simulation.runner",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'trialapp' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
