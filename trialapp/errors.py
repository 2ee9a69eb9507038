"""The one error that users see."""


class TrialError(ValueError):
    """Bad input or a refused step. The message names the cause, and nothing has changed."""
