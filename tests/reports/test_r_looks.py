"""R must agree with the record on looks and on waiting arms, and notice an altered figure."""

import re

import pandas as pd
import pytest

from tests.models.cases import cut, dated, patients, trial_of
from tests.reports.histories import history
from tests.reports.reading import run_r, text_of
from tests.reports.test_r_check import verdicts
from tests.reports.trials import MONITORED_BLINDED, THIRDS, monitored, second_chance
from tests.store.helpers import signed_in
from tests.support import real_file
from trialapp.reports import build
from trialapp.reports.formats import FORMATS
from trialapp.reports.model import Report
from trialapp.reports.writers import r_check
from trialapp.trial.draft import Draft
from trialapp.trial.ledger.blinding import blind


def script(state):
    return r_check.write(Report(state=state, subtitle="", sections=[]))


def with_cell(text, order, column, value):
    """The script with one cell of its table replaced. A float multiplies it instead."""
    lines = text.decode().split("\n")
    top = next(i for i, line in enumerate(lines) if line.startswith("order "))
    cells, at = lines[top + order].split(), lines[top].split().index(column)
    cells[at] = str(float(cells[at]) * value if isinstance(value, float) else value)
    lines[top + order] = " ".join(cells)
    return "\n".join(lines).encode()


def test_r_agrees_on_random_trials_under_every_procedure_and_spending_function(tmp_path):
    designs = [
        {"procedure": "lond", "sided": 2},
        {"procedure": "lond", "spending": "split", "endpoint": "supplied", "bound": None},
        {"procedure": "lond-dep", "spending": "pocock"},
        {"procedure": "lond-max", "spending": "power:1.5", "endpoint": "supplied", "sided": 2},
        {"procedure": "bonferroni", "futility": None},
    ]
    states = [history(seed, **THIRDS | design).state for seed, design in enumerate(designs)]
    assert all(any(a.analysis.rejected for a in state.ended) for state in states)
    scripts = [script(state) for state in (*states, blind(states[0]), blind(states[2]))]
    assert verdicts(scripts, tmp_path) == [None] * len(scripts)


def test_r_agrees_on_random_trials_whose_arms_wait(tmp_path):
    supplied = {"endpoint": "supplied"}
    designs = {  # by seeds that bring every end of a wait
        4: supplied,
        11: supplied,
        28: supplied | {"sided": 2, "deadline": 3},
        22: THIRDS | {"deadline": 2},
        8: THIRDS | supplied | {"spending": "pocock", "bound": None},
    }
    states = [
        history(seed, steps=20, procedure="online-bh", **d).state for seed, d in designs.items()
    ]
    settled = {arm.standing for state in states for arm in state.ended if arm.ending.settled}
    assert settled == {"graduate", "stop for harm", "stop for futility", "stopped"}
    scripts = [script(blind(state)) for state in states]
    assert any(b"corrected <- " in text for text in scripts)
    assert verdicts(scripts, tmp_path) == [None] * len(scripts)


def test_r_finds_the_boundaries_that_rpact_does(tmp_path):
    trial = Draft.create(
        "Five", endpoint="supplied", alpha=0.025, bound=1, looks=[0.2, 0.45, 0.5, 0.8, 1]
    )
    trial.register_arm("A")
    for fraction in trial.state.design.looks:
        trial.supply_p_value("A", 0.3, source="Simulated", fraction=fraction)
        trial.look_batch(["A"], final=["A"] * (fraction == 1), reason="Simulated")
    out = run_r(script(trial.state) + b'cat("@", computed$boundary)', tmp_path).stdout
    # rpact 3.3.4's getDesignGroupSequential(typeOfDesign = "asOF") at these informationRates.
    expected = [4.876885, 3.143848, 3.015801, 2.267005, 2.028021]
    assert list(map(float, out.partition("@")[2].split())) == pytest.approx(expected, abs=1e-4)


def test_r_notices_each_altered_figure_of_a_look(tmp_path):
    text = script(monitored().state)
    changes = {  # of the last row, which is Weak's second look
        ("p_value", 1.0001): ["p_value"],
        ("events", 1278): ["p_value"],
        ("fraction", 1.0001): ["fraction"],
        ("information", 1.0001): ["information"],
        ("arm_level", 1.0001): ["arm_level"],
        ("level", 1.0001): ["level"],
        ("conditional_power", "0.001"): ["conditional_power"],
        ("planned", 9001): ["fraction", "level"],
        ("rejected", "TRUE"): ["rejected"],
        ("recommendation", "continue"): ["recommendation"],
    }
    scripts = [with_cell(text, 8, *change) for change in changes]
    assert verdicts([text, *scripts], tmp_path) == [None, *changes.values()]


def test_r_notices_an_altered_wait_deadline_or_late_graduation(tmp_path):
    text = script(second_chance(deadline=3).state)  # D comes just in time for A
    scripts = [
        with_cell(text, 1, "level_now", 1.0001),
        with_cell(text, 1, "rejected_at", 3),
        with_cell(text, 1, "lifted_by", 10),
        with_cell(text, 2, "result_now", "graduate"),
        with_cell(text, 3, "recommendation", "waiting"),
        text.replace(b"deadline <- 3", b"deadline <- 2"),
    ]
    *found, late = verdicts([text, *scripts], tmp_path)
    names = ["level_now", "rejected_at", "lifted_by", "result_now", "recommendation"]
    assert found == [None, *([name] for name in names)]
    assert {"result_now", "lifted_by"} <= set(late)


def test_an_open_script_passes_and_neither_holds_nor_prints_anything_blinded(tmp_path):
    text = script(blind(monitored().state))
    done = run_r(text, tmp_path)
    assert (done.returncode, "Analyses checked: 5" in done.stdout) == (0, True)
    for shown in (text.decode(), done.stdout):
        assert not re.search("|".join(("Weak", "Harmful", *MONITORED_BLINDED)), shown)
    assert re.findall(r"(\w+) [^\n]* may\.stop", done.stdout) == ["4"]  # Dropped, not Ignored


def test_each_survival_look_is_refitted_on_its_own_rows_which_no_monitor_gets(store, tmp_path):
    frame = dated(patients("survival", 450, arms=("Control", "A", "B"), effect=0.1), days=60)
    frame.loc[frame.arm == "B", "marker"] += 0.000789
    design = {"looks": [0.5, 1], "target_events": 220, "covariates": ["marker"], "sided": 2}
    trial = trial_of(cut(frame, 40), "survival", store, strata=["period"], **design)
    trial.look_batch(["A", "B"], reason="Simulated")
    trial.record_patients(cut(frame, 120))
    trial.decide("A", reason="Simulated")

    def made_by(reader, closed):
        report = build.build(build.report_state(reader, closed=closed))
        return r_check.write(build.with_rows(report, reader))

    monitor = signed_in(store, "Monitor", "monitor", "Rows").get("Rows")
    scripts = [made_by(trial, False), made_by(trial, True), made_by(monitor, True)]
    assert [text.count(b"\narm y w") for text in scripts] == [2, 3, 0]
    assert [b"0789\n" in text for text in scripts] == [False, True, False]
    assert verdicts(scripts, tmp_path) == [None] * 3


def test_a_look_on_dated_totals_is_refitted_for_a_member_with_the_periods_that_it_had(tmp_path):
    frame = dated(patients("binomial", 500, arms=("Control", "A", "B"), effect=0.1))
    middle = sorted(frame.enrolled)[250]
    frame = frame[(frame.arm != "B") | (frame.enrolled > sorted(frame.enrolled)[100])]
    design = {"test": "cmh", "strata": ["period"], "looks": [0.5, 1], "arm_size": 170}
    trial = trial_of(frame[frame.enrolled <= middle], "binomial", **design)
    assert trial.look("A", reason="Simulated").periods  # from the blinded dates of B
    trial.record_patients(frame)
    trial.decide("A", reason="Simulated")
    text = script(blind(trial.state))
    assert text.count(b"\narm y w") == 2
    assert verdicts([text], tmp_path) == [None]


def test_the_stroke_trial_cut_by_month_runs_through_three_looks(tmp_path):
    rows = pd.read_csv(real_file("ist.csv")).rename(columns={"dead14": "outcome"})
    design = {"endpoint": "binomial", "better": "lower", "test": "z", "control": "none"}
    trial = Draft.create("IST", **design, bound=5, looks=[1 / 3, 2 / 3, 1], arm_size=2430)
    arms = sorted(set(rows.arm) - {"none"})
    for arm in arms:
        trial.register_arm(arm, size=4860 if arm == "asp" else None)
    for after, until in (("", "1994-05"), ("1994-05", "1995-05"), ("1995-05", "1996-05")):
        before = trial.state
        for arm, new in rows[(rows.month > after) & (rows.month <= until)].groupby("arm"):
            trial.record_outcomes(arm, n=len(new), events=int(new.outcome.sum()))
        trial.look_batch(arms, final=arms * (until == "1996-05"))
    seen = rows[(rows.arm == "asp") & (rows.month <= "1995-05")]
    for state, shown in ((before, True), (blind(before), False)):
        text = text_of("html", FORMATS["html"].write(build.build(state)))
        assert (f"{seen.outcome.sum()}/{len(seen):,}" in text) == shown
    assert verdicts([script(before), script(blind(trial.state))], tmp_path) == [None, None]
