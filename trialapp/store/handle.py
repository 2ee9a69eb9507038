"""The handle on a stored trial: it loads the state, takes a step and appends its events."""

from collections.abc import Callable
from typing import TypeVar

from trialapp.store.ledgers import Key, Ledgers
from trialapp.store.people import Change
from trialapp.trial.blinding import blind
from trialapp.trial.draft import Draft
from trialapp.trial.ledger import Line
from trialapp.trial.state import State
from trialapp.trial.steps import Command, Steps
from trialapp.trial.verify import Verification, verify

T = TypeVar("T")


class Trial(Steps):
    """A stored trial. It holds no data itself, so it always shows what other writers have added.

    The members that docs/python.md lists are public; the others serve the app.
    """

    def __init__(self, ledgers: Ledgers, key: Key, actor: str, nonce: str | None = None) -> None:
        self._ledgers, self._key, self._actor, self._nonce = ledgers, key, actor, nonce

    def __repr__(self) -> str:
        return f"<Trial {self.name!r}>"

    @property
    def name(self) -> str:
        return self._key.name

    @property
    def state(self) -> State:
        return self._ledgers.state(self._key)

    @property
    def open_state(self) -> State:
        """The state that a committee member gets, whoever asks."""
        return blind(self.state)

    @property
    def can_edit(self) -> bool:
        return True

    def verify(self, fingerprint: str | None = None) -> Verification:
        """Check the hash chain, recompute every decision, and match a report's fingerprint."""
        return verify(self._ledgers.lines(self._key), fingerprint)

    def lines(self) -> list[Line]:
        """The whole ledger as it is stored, blinded outcomes included."""
        return self._ledgers.lines(self._key)

    def access_history(self) -> list[Change]:
        """Who was given or lost a role in this trial, oldest first. Empty on a laptop."""
        return []

    def once(self, nonce: str) -> "Trial":
        """A handle whose step raises `AlreadyRecorded` if one with this random nonce was stored."""
        return Trial(self._ledgers, self._key, self._actor, nonce)

    def atomically(self, steps: Callable[[Draft], T]) -> T:
        """Store all the steps taken on the draft, or none. They may be run more than once."""
        return self._ledgers.append(self._key, steps, actor=self._actor, nonce=self._nonce)

    def _run(self, command: Command) -> State:
        return self.atomically(lambda draft: draft._run(command))
