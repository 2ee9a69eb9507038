"""The checks on a decision. P-values are R 4.2.2's, and thresholds those of docs/methods.md."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from tests.trial.cases import (
    MARCH,
    SEPTEMBER,
    deaths,
    drifting,
    enter,
    in_format_1,
    reversed_by_time,
)
from trialapp import TrialError
from trialapp.endpoints import MEASUREMENTS
from trialapp.endpoints.cohorts import cohorts_by_arm_and_day
from trialapp.trial import findings, fold
from trialapp.trial.examples import examples
from trialapp.trial.guarantees import trial_guarantee
from trialapp.trial.ledger import chain
from trialapp.trial.ledger.blinding import blind
from trialapp.trial.rules import deciding, entering
from trialapp.trial.verify import verify
from trialapp.wording import alerts, history, sentences, verdicts

AHEAD = date.today() + timedelta(400)


def voided(trial, arm="A"):
    """Whether every reader is told that the guarantee is gone, and because of which arm."""
    found = trial.guarantee
    assert found == trial_guarantee(blind(trial.state))
    return found.standing == "none" and f" {arm} " in found.text and "proved" not in found.text


def departures(trial):
    return [item.departure for item in history.history(blind(trial.state)) if item.departure]


def test_drift_graduates_a_useless_arm_with_a_warning_that_comes_before_the_confirmation():
    trial = drifting()
    assert trial.guarantee.standing == "proved"
    ((shown,),) = deciding.preview(trial.state, ["A"]).findings
    decision = trial.decide("A")
    assert decision.p_value == pytest.approx(0.000757158224614)
    assert (decision.recommendation, decision.warnings) == ("graduate", (shown.text,))
    # A third of the 184 days between the two dates.
    assert "on average 61 days later" in shown.text
    assert "stratified by time" in shown.text
    assert voided(trial)


def test_an_arm_that_enrols_after_its_control_was_replaced():
    trial = deaths("A")
    enter(trial, "Control", (80, 200, MARCH))
    trial.change_control("Steroid", reason="A new standard")
    enter(trial, "A", (80, 200, MARCH), (30, 200, SEPTEMBER))
    assert (trial.decide("A").checks, voided(trial)) == (("different times",), True)


def test_an_arm_that_opens_on_paper_first_is_reported_with_its_controls_real_dates():
    trial = deaths()
    trial.register_arm("A", opened=date(2025, 1, 1), closed=date(2025, 12, 31))
    enter(trial, "Control", (80, 200, MARCH), (30, 200, SEPTEMBER))
    enter(trial, "A", (30, 200, SEPTEMBER))
    decision = trial.decide("A")
    assert (decision.checks, voided(trial)) == (("different times",), True)
    assert "used, enrolled 2025-03-01 to 2025-09-01." in sentences.controls_used(decision)


def test_a_mistyped_year_is_named():
    trial = deaths("A")
    enter(trial, "Control", (160, 400, date(2024, 3, 1)), (30, 200, SEPTEMBER))
    enter(trial, "A", (0, 1, date(2023, 9, 1)), (30, 199, SEPTEMBER))
    decision = trial.decide("A")
    assert decision.checks == ("different times", "stray date")
    assert "1 of the arm's patients" in decision.warnings[1]
    assert "on 2023-09-01" in decision.warnings[1]


@pytest.mark.parametrize(
    ("strays", "days", "registered", "fires"),
    [
        (10, 181, {}, True),
        (10, -181, {"opened": date(2020, 1, 1)}, False),
        (10, 181, {"opened": date(2020, 1, 1)}, True),
        (10, 180, {}, False),
        (11, 181, {}, False),
    ],
)
def test_a_stray_date_is_a_tenth_at_most_at_an_end_not_registered(strays, days, registered, fires):
    trial = deaths()
    trial.register_arm("A", **registered)
    for arm in ("A", "Control"):
        enter(trial, arm, (0, 100 - strays, MARCH), (0, strays, MARCH + timedelta(days)))
    assert trial.decide("A").checks == ("stray date",) * fires


# The mean dates agree. By R's chisq.test, p is 0.00096 for the first table and 0.0055 for the next.
@pytest.mark.parametrize(
    ("arm", "control", "fires"),
    [((84, 132, 84), (106, 88, 106), True), ((86, 128, 86), (105, 90, 105), False)],
)
def test_a_share_that_moves_between_months(arm, control, fires):
    trial = deaths("A")
    for name, sizes in (("A", arm), ("Control", control)):
        enter(trial, name, *((0, n, date(2025, 3 + 2 * i, 1)) for i, n in enumerate(sizes)))
    assert (trial.decide("A").checks, voided(trial)) == (("different times",) * fires, fires)


@pytest.mark.parametrize(("days", "fires"), [(30, False), (31, True)])
def test_mean_dates_must_be_over_thirty_days_apart(days, fires):
    trial = deaths()
    trial.register_arm("A", opened=MARCH)
    enter(trial, "Control", (9, 50, MARCH))
    enter(trial, "A", (9, 50, MARCH + timedelta(days)))
    assert trial.decide("A").checks == ("different times",) * fires


@pytest.mark.parametrize(
    ("mirror", "direction", "recommendation", "by_totals"),
    [(False, "worse", "stop for harm", "graduate"), (True, "better", "graduate", "stop for harm")],
)
def test_a_supplied_direction_comes_before_the_crude_totals(
    mirror, direction, recommendation, by_totals
):
    given, bare = (reversed_by_time(mirror=mirror, sided=2) for _ in range(2))
    given.supply_p_value("A", 0.0008, source="Stratified by period", direction=direction)
    bare.supply_p_value("A", 0.0008, source="Stratified by period")
    decision, guessed = given.decide("A"), bare.decide("A")
    assert (decision.recommendation, guessed.recommendation) == (recommendation, by_totals)
    assert not any("crude" in warning for warning in decision.warnings)
    assert "taken from the crude totals" in guessed.warnings[0]
    assert "(crude totals: " in verdicts.why(given.state, given.state.ended[0])
    assert given.guarantee.standing == "proved"  # the supplied analysis is the remedy


def test_a_direction_lifts_the_one_sided_refusal_but_never_graduates_a_worse_arm():
    trial = reversed_by_time(mirror=True)
    trial.supply_p_value("A", 0.0004, source="Stratified")
    with pytest.raises(TrialError, match="supply its direction"):
        trial.decide("A")
    trial.supply_p_value("A", 0.0004, source="Stratified", direction="worse", reason="Added")
    with pytest.raises(TrialError, match="direction is given as worse"):
        trial.decide("A")
    with pytest.raises(TrialError, match="direction is 'up'; it must be one of better, worse"):
        trial.supply_p_value("A", 0.0004, source="Stratified", direction="up", reason="Mended")
    trial.supply_p_value("A", 0.0004, source="Stratified", direction="better", reason="Mended")
    assert trial.decide("A").recommendation == "graduate"


def test_the_controls_missing_outcomes_are_counted_within_the_arms_window():
    trial = deaths()
    trial.register_arm("A", opened=SEPTEMBER)
    trial.record_outcomes("Control", n=10, events=2, missing=5, enrolled=MARCH)
    trial.record_outcomes("Control", n=53, events=12, missing=40, enrolled=SEPTEMBER)
    days = ((MARCH, 3), (SEPTEMBER, 7))
    trial.append(entering.record(trial.state, "Control", [], missing=10, missing_on=days))
    trial.record_outcomes("A", n=98, events=20, missing=2, enrolled=SEPTEMBER)
    decision = trial.decide("A")
    assert trial.decisions().loc[0, ["missing", "control_missing"]].tolist() == [2, 47]
    assert "2 of 100 of the arm's patients and 47 of 100 of its controls" in decision.warnings[0]
    assert "47 more had no outcome; 10 left out" in sentences.controls_used(decision)
    assert trial.guarantee.standing == "proved"


@pytest.mark.parametrize(("missing", "fires"), [(10, False), (11, True)])
def test_missing_outcomes_warn_over_a_tenth_of_an_own_comparator_too(missing, fires):
    trial = deaths("A")
    trial.record_outcomes("A", n=90, events=9, missing=10)
    trial.record_comparator("A", n=90, events=9, missing=missing)
    decision = trial.decide("A")
    assert (decision.control_missing, decision.checks) == (missing, ("missing outcomes",) * fires)


# On 138 degrees of freedom R's pchisq gives 0.0067 for 1.15 sigma, and 0.016 for 1.13.
@pytest.mark.parametrize(
    ("n", "sd", "fires"), [(70, 12, True), (70, 6.9, True), (70, 6.78, False), (9000, 6.55, False)]
)
def test_a_known_sd_that_the_data_contradict(n, sd, fires):
    trial = deaths("A", endpoint="normal", better="higher", sigma=6)
    trial.record_outcomes("Control", n=n, mean=0, sd=sd)
    trial.record_outcomes("A", n=n, mean=2.8, sd=sd)
    decision = trial.decide("A")
    assert n != 70 or decision.p_value == pytest.approx(0.00288267, rel=1e-5)
    assert [f"SD is {sd}" in warning for warning in decision.warnings] == [True] * fires
    assert voided(trial) == fires


def from_patients(trial, arm, values, days):
    ordinals = MARCH.toordinal() + np.arange(len(values)) % days
    cohorts = cohorts_by_arm_and_day(MEASUREMENTS, np.zeros(len(values), int), ordinals, values)
    trial.append(entering.record(trial.state, arm, [cohort for _, cohort in cohorts]))


@pytest.mark.parametrize("days", [1, 7, 28])
@pytest.mark.parametrize(("n", "sign"), [(30, 1), (99, -1), (100, 1)])
def test_skew_is_scipys_however_the_patients_fall_into_cohorts(n, sign, days):
    values = sign * stats.lognorm.ppf(np.arange(0.5, n) / n, 1)
    trial = deaths("A", endpoint="normal", better="higher" if sign > 0 else "lower")
    from_patients(trial, "A", values, days)
    from_patients(trial, "Control", stats.norm.ppf(np.arange(0.5, 90) / 90), days)
    trial.decide("A")
    stored = fold(chain.unseal(chain.seal(trial.events, after=None, actor="")))
    said = [f"skewness {stats.skew(values):.1f})" in w for w in stored.ended[0].analysis.warnings]
    assert said == [True] * (n < 100)
    assert trial.guarantee.standing == ("simulation" if n < 100 else "large-sample")
    assert stored.entries[3].cohorts[0].skewness == trial.state.entries[3].cohorts[0].skewness


@pytest.mark.parametrize(
    ("plan", "fires"),
    [
        ({"size": 500, "analysis": AHEAD}, True),
        ({"size": 112}, True),
        ({"size": 111, "analysis": AHEAD}, False),
        ({"analysis": AHEAD}, True),
        ({"closed": AHEAD}, True),
        ({"closed": date.today(), "analysis": date.today()}, False),
    ],
)
def test_an_early_test_is_a_departure_and_takes_the_guarantee(plan, fires):
    trial = deaths(arm_size=1000)
    trial.register_arm("A", **plan)
    enter(trial, "Control", (30, 100))
    enter(trial, "A", (12, 100))
    assert ("early" in trial.decide("A").checks, voided(trial)) == (fires, fires)
    assert departures(trial) == ["Tested early"] * fires


def test_a_stop_is_never_early():
    trial = deaths()
    trial.register_arm("A", size=500, analysis=AHEAD)
    enter(trial, "A", (12, 100))
    assert trial.stop_arm("A", reason="Safety").warnings == ()
    assert (trial.guarantee.standing, departures(trial)) == ("proved", ["Arm stopped"])


@pytest.mark.parametrize(
    ("design", "step", "words"),
    [
        ({"bound": 20}, lambda t: t.amend_bound(2, reason="Funds"), "lowered from 20"),
        ({"bound": 20}, lambda t: t.revise_design(bound=2, reason="Funds"), "lowered from 20"),
        ({"bound": None}, lambda t: t.revise_design(bound=2, reason="Funds"), "from no bound"),
        (
            {"bound": None, "sequence": [0.25] * 4},
            lambda t: t.amend_bound([0.7, 0.1, 0.1, 0.1], reason="Funds"),
            "sequence was amended",
        ),
    ],
)
def test_raising_a_level_with_outcomes_entered_takes_the_guarantee_at_once(design, step, words):
    trial = deaths("A", "B", **design)
    enter(trial, "Control", (30, 100))
    enter(trial, "A", (18, 100))
    before = trial.state
    step(trial)
    assert voided(trial)
    assert (
        "A had outcomes. The trial's error rate is then not guaranteed"
        in alerts.of_step(before, trial.state)[0]
    )
    assert words in trial.decide("A").warnings[0]
    enter(trial, "B", (18, 100))
    assert trial.decide("B").warnings == ()


def test_patients_who_await_their_outcomes_do_not_make_lowering_n_a_fault():
    trial = deaths("A", bound=20)
    trial.append(entering.record(trial.state, "A", [], missing=12))
    trial.amend_bound(2, reason="Funds")
    assert (voided(trial), trial.guarantee.standing) == (False, "proved")


def test_putting_n_back_before_the_decision_mends_a_slip():
    trial = deaths("A", bound=20)
    enter(trial, "A", (18, 100))
    for bound, void in ((2, True), (19, True), (20, False)):
        trial.amend_bound(bound, reason="A slip")
        assert voided(trial) == void


@pytest.mark.parametrize(("bound", "entered"), [(2, False), (40, True)])
def test_lowering_n_before_outcomes_and_raising_it_after_are_clean(bound, entered):
    trial = deaths("A", bound=20)
    enter(trial, "A" if entered else "Control", (18, 100))
    before = trial.state
    trial.amend_bound(bound, reason="Funds")
    assert (trial.guarantee.standing, alerts.of_step(before, trial.state)) == ("proved", [])


# Newcombe's interval is 12.2 to 27.4 points for 150/300, and -0.5 to 14.4 for 111/300.
@pytest.mark.parametrize(("events", "signal"), [(150, True), (111, False), (40, False)])
def test_harm_leads_and_is_not_excused_as_futility(events, signal):
    trial = deaths("A")
    enter(trial, "Control", (90, 300))
    enter(trial, "A", (events, 300))
    assert deciding.preview(trial.state, ["A"]).findings == ((),)
    decision, state = trial.decide("A"), trial.state
    assert (decision.harm_signal, trial.decisions().harm_signal[0]) == (signal, signal)
    assert decision.recommendation == ("graduate" if events == 40 else "stop for futility")
    assert verdicts.why(state, state.ended[0]).startswith("Worse than Control") == signal
    assert bool(verdicts.futility(state, state.ended)) == (events == 111)
    assert [alert[:11] for alert in alerts.of_trial(state)] == ["Harm signal"] * signal


@pytest.mark.parametrize(("direction", "signal"), [("better", False), (None, True)])
def test_crude_totals_signal_no_harm_beside_a_supplied_direction(direction, signal):
    trial = reversed_by_time(mirror=True)
    trial.supply_p_value("A", 0.02, source="Stratified", direction=direction)
    assert trial.decide("A").harm_signal == signal


def test_a_decision_of_format_1_keeps_its_record_but_not_a_guarantee_that_it_never_had():
    trial = drifting()
    trial.decide("A")
    lines = chain.seal(in_format_1(trial.events), after=None, actor="")
    state = fold(chain.unseal(lines))
    (arm,) = state.ended
    assert (verify(lines).problems, arm.standing, arm.analysis.warnings) == ((), "graduate", ())
    assert findings.of(state, arm)[0].text.startswith("Found since: The arm enrolled at different")
    assert trial_guarantee(state).standing == "none"
    assert "from the window 2025-03-01 to 2025-09-01" in sentences.controls_used(arm.analysis)


@pytest.mark.parametrize(
    ("name", "standing"),
    [
        ("kidney", "large-sample"),
        ("recovery", "simulation"),
        ("walking", "simulation"),
        ("sepsis", "simulation"),
    ],
)
def test_the_examples_raise_no_false_alarm(name, standing):
    trial = examples()[name].draft()
    state = blind(trial.state)
    fired = {finding.check for arm in state.ended for finding in findings.of(state, arm)}
    assert fired <= {"limit"}  # dexamethasone's p-value was published as <0.001
    assert [alert for alert in alerts.of_trial(state) if "slots are used" not in alert] == []
    assert trial.guarantee.standing == standing


@pytest.mark.parametrize("seed", range(5))
def test_a_balanced_trial_raises_no_alarm_though_its_outcomes_drift(seed):
    rng, trial = np.random.default_rng(seed), deaths("A", "B", endpoint="normal", sigma=1)
    for arm, n in (("Control", 160), ("A", 80), ("B", 80)):
        days = rng.integers(0, 365, n)
        values = rng.normal(days / 730 - 0.5 * (arm != "Control"))
        ordinals = MARCH.toordinal() + days
        cohorts = cohorts_by_arm_and_day(MEASUREMENTS, np.zeros(n, int), ordinals, values)
        trial.append(entering.record(trial.state, arm, [c for _, c in cohorts], missing=3))
    assert [trial.decide(arm).warnings for arm in "AB"] == [(), ()]
    assert (trial.guarantee.standing, alerts.of_trial(blind(trial.state))) == ("proved", [])
