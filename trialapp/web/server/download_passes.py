"""Which browser was offered which download.

Streamlit gives a download to anyone who has its address, and makes the address from a hash of its
content. So a blinded reader could confirm a guess at a small table, and an address in a log would
be as good as the file. Here a download goes only to a browser that it was offered to, and only
while that person keeps the roles that they had then.
"""

import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from trialapp.store.access.people import Role
from trialapp.store.store import Store
from trialapp.web.server.join import COOKIE

MEDIA = "/media/"

_PROVIDER_COOKIE = "_streamlit_user"
_REMEMBERED = 20_000

Browser = tuple[str, ...]
K = TypeVar("K")


class _Pass(NamedTuple):
    store: Store
    roles: dict[int | None, Role]


class DownloadPasses:
    def __init__(self) -> None:
        self._drawn: dict[Browser, _Pass] = {}
        self._offered: dict[tuple[Browser, str], _Pass] = {}
        self._lock = threading.Lock()

    def drawing(
        self, cookies: Mapping[str, str], store: Store, roles: dict[int | None, Role]
    ) -> None:
        """A screen is about to be drawn in this browser, for someone with these roles."""
        self._remember(self._drawn, _browser(cookies), _Pass(store, roles))

    def sending(self, cookies: Mapping[str, str], frame: bytes) -> None:
        """Note the downloads in a message on its way to a browser."""
        if MEDIA.encode() in frame and (drawn := self._drawn.get(_browser(cookies))):
            for url in _urls(ForwardMsg.FromString(frame)):
                self._remember(self._offered, (_browser(cookies), url), drawn)

    def may_download(self, cookies: Mapping[str, str], path: str) -> bool:
        return _holds(self._offered.get((_browser(cookies), path)))

    def may_upload(self, cookies: Mapping[str, str]) -> bool:
        return _holds(self._drawn.get(_browser(cookies)))

    def _remember(self, passes: dict[K, _Pass], key: K, value: _Pass) -> None:
        with self._lock:
            passes.pop(key, None)
            passes[key] = value
            if len(passes) > _REMEMBERED:
                del passes[next(iter(passes))]


def _holds(given: _Pass | None) -> bool:
    return given is not None and given.roles.items() <= given.store.roles().items()


def _browser(cookies: Mapping[str, str]) -> Browser:
    """Its sign-in cookies. Streamlit splits a long one into numbered parts."""
    names = (name for name in cookies if name == COOKIE or name.startswith(_PROVIDER_COOKIE))
    return tuple(f"{name}={cookies[name]}" for name in sorted(names))


def _urls(message: Any) -> Iterator[str]:
    """Only fields that hold an address count, since people's own text comes back in others."""
    for field, value in message.ListFields():
        if field.name in ("url", "favicon") and str(value).startswith(MEDIA):
            yield value
        elif field.message_type:
            for part in value if isinstance(value, Sequence) else [value]:
                if hasattr(part, "ListFields"):  # a map has none
                    yield from _urls(part)
