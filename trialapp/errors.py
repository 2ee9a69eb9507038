"""The one error that users see."""


class TrialError(ValueError):
    """Bad input or a refused step. The message names the cause, and nothing has changed.

    Examples
    --------
    >>> import trialapp
    >>> trialapp.online_test([0.2, 1.5])
    Traceback (most recent call last):
    trialapp.errors.TrialError: P-value 2 is 1.5; it must be a number that is at least 0 and at ...
    """


class AlreadyRecorded(TrialError):
    """The same submission came twice, as from a double click, and was recorded once."""
