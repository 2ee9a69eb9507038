"""The one error that users see."""


class TrialError(ValueError):
    """Bad input or a refused step. The message names the cause, and nothing has changed."""


class AlreadyRecorded(TrialError):
    """The same submission came twice, as from a double click, and was recorded once."""
