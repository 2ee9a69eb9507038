"""Refusals as the app words them: by the labels of its fields."""

from trialapp.errors import TrialError
from trialapp.readers import without_flags


def worded(refusal: TrialError) -> str:
    return without_flags(str(refusal))
