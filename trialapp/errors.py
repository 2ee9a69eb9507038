"""The one error that users see, and the parts of its message that the app words otherwise."""

from typing import Self


class Parameter(str):
    """Words that name a setting or a value. The app puts the label of its field in their place.

    ``key`` says which it is, where the words alone do not. ``frame`` has a {} for the label.
    """

    key: str
    frame: str

    def __new__(cls, words: str, key: str | None = None, frame: str = "{}") -> Self:
        made = super().__new__(cls, words)
        made.key, made.frame = key or words, frame
        return made


class Twofold(str):
    """Words for Python and the commands, with those that the app says instead."""

    in_app: str

    def __new__(cls, words: str, in_app: str = "") -> Self:
        made = super().__new__(cls, words)
        made.in_app = in_app
        return made


class TrialError(ValueError):
    """Bad input or a refused step. The message names the cause, and nothing has changed.

    Examples
    --------
    >>> import trialapp
    >>> trialapp.online_test([0.2, 1.5])
    Traceback (most recent call last):
    trialapp.errors.TrialError: P-value 2 is 1.5; it must be a number that is at least 0 and at ...
    """

    def __init__(self, *parts: "str | TrialError") -> None:
        """The message comes in parts, so that rewording one never touches a user's own text."""
        self.parts: tuple[str, ...] = tuple(
            words for part in parts for words in getattr(part, "parts", [part])
        )
        super().__init__("".join(map(str, self.parts)))


class AlreadyRecorded(TrialError):
    """The same submission came twice, as from a double click, and was recorded once."""
