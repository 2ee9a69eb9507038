"""Strata by time, and controls who were eligible."""

from datetime import date

import pandas as pd
import pytest
from scipy.stats import binom, fisher_exact

from tests.models import drift
from tests.models.cases import counted, dated, decided, patients, trial_of
from trialapp import TrialError
from trialapp.trial import Draft
from trialapp.wording import alerts, sentences


def drifting(**design):
    """40% and 15% exactly, in both groups."""
    trial = Draft.create("T", endpoint="binomial", better="lower", bound=10, **design)
    trial.register_arm("A")
    for arm, sizes in drift.SIZES.items():
        for n, rate, day in zip(sizes, drift.RATES, drift.DAYS, strict=True):
            trial.record_outcomes(arm, n=n, events=round(n * rate), enrolled=day)
    return trial


@pytest.mark.parametrize("stratum", ["month", "quarter"])
def test_strata_by_time_remove_the_bias_of_dated_totals_and_its_warning(stratum):
    assert drifting().decide("A").recommendation == "graduate"
    trial = drifting(strata=[stratum])
    made = trial.decide("A")
    assert (made.p_value, made.estimate) == pytest.approx((0.5, 0), abs=1e-12)
    assert (made.warnings, trial.guarantee.standing) == ((), "large-sample")


def test_periods_miss_a_change_of_allocation_and_the_check_looks_within_them():
    trial = drifting(strata=["period"])
    assert "even within a stratum" in trial.decide("A").warnings[0]
    assert trial.guarantee.standing == "none"
    trial = drifting(strata=["period"])
    trial.register_arm("B", opened=date(2025, 2, 1), closed=date(2025, 5, 31))
    made = trial.decide("A")
    assert (made.periods, made.warnings) == ((date(2025, 6, 1),), ())
    assert made.p_value == pytest.approx(0.5)


def test_in_a_simulation_of_the_drift_only_the_stratified_test_holds_its_level():
    crude, stratified = drift.rejections(4000)
    assert crude > 0.7 * 4000
    low, high = binom.interval(0.999, 4000, drift.LEVEL)
    assert low <= stratified <= high


@pytest.mark.parametrize("endpoint", ["binomial", "normal"])
def test_dated_totals_give_what_the_rows_give_with_their_own_column_of_months(endpoint):
    frame = dated(patients(endpoint, 500), days=150)
    totals = trial_of(frame, endpoint, strata=["month"])
    rows = trial_of(
        frame.assign(month=[f"{day:%b}" for day in frame.enrolled]), endpoint, strata=["Month"]
    )
    one, other = totals.decide("A"), rows.decide("A")
    assert (one.from_rows, other.from_rows) == (False, True)
    assert (one.p_value, one.ci_low) == pytest.approx((other.p_value, other.ci_low), rel=1e-9)


def test_a_column_of_eras_counts_as_time_and_one_of_sites_does_not():
    cells = [
        (arm, y, day, f"Era {at}", n // 2)
        for arm, sizes in drift.SIZES.items()
        for at, (n, day) in enumerate(zip(sizes, drift.DAYS, strict=True))
        for y in (0, 1)
    ]
    frame = counted(*cells, columns=["arm", "outcome", "enrolled", "era"]).assign(
        site=lambda f: f.index % 2
    )
    assert decided(frame, "binomial", strata=["era"]).warnings == ()
    assert "different times" in decided(frame, "binomial", strata=["site"]).warnings[0]


def test_undated_totals_cannot_be_stratified_by_month():
    trial = Draft.create("T", endpoint="binomial", better="lower", strata=["month"])
    trial.register_arm("A")
    for arm in ("A", "Control"):
        trial.record_outcomes(arm, n=50, events=9)
    with pytest.raises(TrialError, match="no patient has a date of enrolment"):
        trial.decide("A")


def test_the_advice_comes_once_arms_open_at_different_times():
    trial = Draft.create("T", endpoint="binomial", better="lower")
    said = []
    for arm, month in (("A", 1), ("B", 1), ("C", 6)):
        trial.register_arm(arm, opened=date(2025, month, 1))
        said.append(alerts.advice_on_time(trial.state))
    trial.revise_design(strata=["period"])
    assert [*said, alerts.advice_on_time(trial.state)] == [None, None, sentences.STRATIFY, None]


ELIGIBLE = counted(
    *(
        ("Control", 1, "Yes", 10),
        ("Control", 0, "y", 30),
        ("Control", 1, "No", 25),
        ("Control", 1, None, 5),
    ),
    *(("A", 1, "Yes", 8), ("A", 0, "Yes", 32), ("B", 1, "No", 12), ("B", 0, "Yes", 28)),
    columns=["arm", "outcome", "fit"],
)


def eligibility():
    trial = Draft.create("T", endpoint="binomial", better="lower", bound=10)
    trial.register_arm("A", eligible="fit")
    trial.register_arm("B")
    return trial


def test_only_patients_with_a_yes_count_and_only_for_the_arm_that_names_the_column():
    trial = eligibility()
    trial.record_patients(ELIGIBLE)
    a, b = trial.decide("A"), trial.decide("B")
    assert a.p_value == pytest.approx(fisher_exact([[8, 32], [10, 30]], "less").pvalue)
    assert b.p_value == pytest.approx(fisher_exact([[12, 28], [40, 30]], "less").pvalue)
    assert "30 left out, 30 of them as not eligible" in sentences.controls_used(a)
    assert a.warnings == b.warnings == ()


def test_an_arms_own_ineligible_patients_are_left_out_with_a_warning():
    trial = eligibility()
    trial.reschedule_arm("B", eligible="fit")
    trial.record_patients(ELIGIBLE)
    made = trial.decide("B", reason="First")
    assert (made.n, made.events) == (28, 0)
    assert "12 of the arm's own patients have no yes in 'fit'" in made.warnings[0]


def test_eligibility_needs_its_column_in_the_controls_too():
    trial = eligibility()
    with pytest.raises(TrialError, match="lack the column 'fit', which says who was eligible"):
        trial.record_patients(ELIGIBLE.drop(columns="fit"))
    with pytest.raises(TrialError, match="must hold yes or no, or 1 or 0; it has 'Maybe'"):
        trial.record_patients(ELIGIBLE.fillna("Maybe"))
    trial.record_outcomes("Control", n=70, events=40)
    trial.record_patients(ELIGIBLE[ELIGIBLE.arm == "A"])
    with pytest.raises(TrialError, match="'Control' were entered without the column 'fit'"):
        trial.decide("A")
    trial.record_patients(ELIGIBLE.assign(fit=pd.array(ELIGIBLE.fit.isin(["Yes", "y"]), "boolean")))
    assert trial.decide("A").control_n == 40
