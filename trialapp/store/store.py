"""A store of trials, as one person sees it."""

import getpass
import os
from collections.abc import Sequence
from typing import Any

from trialapp import checks
from trialapp.errors import TrialError
from trialapp.store.database import Database
from trialapp.store.handle import Trial
from trialapp.store.ledgers import Ledgers
from trialapp.trial import ledger
from trialapp.trial.draft import Draft


class Store:
    """The members that docs/python.md lists are public; the others serve the app."""

    def __init__(self, ledgers: Ledgers, actor: str) -> None:
        self._ledgers, self.actor = ledgers, actor

    @property
    def can_create(self) -> bool:
        return True

    def names(self) -> list[str]:
        """The trials' names, in alphabetical order."""
        return [key.name for key in self._ledgers.keys()]  # noqa: SIM118

    def create(self, name: str, **design: Any) -> Trial:
        """Start a trial. It needs ``endpoint`` and ``better``; docs/python.md lists the rest."""
        return self.add(Draft.create(name, **design))

    def get(self, name: str) -> Trial:
        """The trial with this name, in any letter case."""
        key = self._ledgers.find(checks.name("The trial's name", name))
        if key is None:
            names = self.names()
            known = f"The trials are {', '.join(names[:12])}." if names else "There are none yet."
            raise TrialError(f"There is no trial called {name!r}. {known}")
        return Trial(self._ledgers, key, self.actor)

    def has(self, name: str) -> bool:
        return self._ledgers.find(checks.name("The trial's name", name)) is not None

    def add(self, draft: Draft) -> Trial:
        """Store a new trial with all the steps taken on it."""
        return self.restore(draft.name, ledger.seal(draft.events, after=None, actor=self.actor))

    def restore(self, name: str, lines: Sequence[ledger.Line]) -> Trial:
        """Store a new trial from lines that have been verified."""
        key = self._ledgers.create(checks.name("The trial's name", name), lines)
        return Trial(self._ledgers, key, self.actor)

    def close(self) -> None:
        """Release the database's connections."""
        self._ledgers.database.close()


def open_store(location: str | os.PathLike[str] | None = None, *, create: bool = True) -> Store:
    """Open a store, creating or migrating it if need be.

    ``location`` is a SQLite file's path or a SQLAlchemy URL. Without one it is TRIALAPP_DB, or
    else a file in the user's data folder. Changes are recorded under the system's user name.
    """
    return Store(Ledgers(Database(location)), system_user())


def system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown user"
