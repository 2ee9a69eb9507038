import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import trialapp
from trialapp.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def db(tmp_path, monkeypatch):
    """The default database, so that no test can reach the user's own."""
    path = tmp_path / "trials.db"
    monkeypatch.setenv("TRIALAPP_DB", str(path))
    return path


@pytest.fixture
def store(db):
    opened = trialapp.open_store(db)
    yield opened
    opened.close()


@pytest.fixture
def own_main(monkeypatch):
    """Streamlit leaves its script as ``__main__``, which a later test's processes would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture
def screen(own_main, store, monkeypatch):
    """Opens a page without a browser, on a draft of a trial or on none."""
    from tests.web.screen import Screen
    from trialapp.web import context

    monkeypatch.setattr(context, "_store", store)
    return lambda page, draft=None: Screen(page, draft and store.add(draft).name)


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Runs the trialapp command in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    return run
