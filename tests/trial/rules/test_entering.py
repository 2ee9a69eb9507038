"""Correcting an imported entry by a typed total."""

from datetime import date

import pytest

from trialapp.endpoints import Cohort
from trialapp.errors import TrialError
from trialapp.trial.draft import Draft
from trialapp.trial.rules import entering


def test_a_total_cannot_silently_replace_patients_of_several_dates():
    trial = Draft.create("Dated", endpoint="binomial", better="higher")
    days = date(2025, 1, 1), date(2025, 1, 2)
    cohorts = [Cohort(5, 1, enrolled=day) for day in days]
    trial._run(lambda state: entering.record(state, "Control", cohorts))
    (entry,) = trial.state.current_entries("Control")
    with pytest.raises(TrialError, match="patients of 2 enrolment dates"):
        trial.correct_outcomes(entry, n=10, events=3, reason="Recount")
    assert trial.state.current_entries("Control") == [entry]
    new = trial.correct_outcomes(entry, n=10, events=3, enrolled=days[0], reason="Recount")
    assert new.cohorts == (Cohort(10, 3, enrolled=days[0]),)
