"""What a report says, whatever its format."""

import shlex
from dataclasses import replace

import pytest

from tests.reports.trials import awkward, eventful
from tests.store.helpers import signed_in
from tests.support import a_plan
from trialapp import TrialError
from trialapp.online.catalogue import BATCH_CITATION, PROCEDURES
from trialapp.planning import saved
from trialapp.reports import build
from trialapp.reports.model import Heading, Table, Text
from trialapp.trial.draft import Draft
from trialapp.trial.examples import examples
from trialapp.trial.ledger.blinding import blind


def said(report, number):
    """A section's paragraphs and cells, a row to a line."""
    lines = []
    for block in report.sections[number - 1].blocks:
        if isinstance(block, Text | Heading):
            lines.append(": ".join(filter(None, (getattr(block, "label", ""), block.text))))
        elif isinstance(block, Table):
            lines += [" | ".join((*row.cells, *row.details)) for row in block.rows]
    return "\n".join(lines)


def sheet(report, name):
    blocks = (block for section in report.sections for block in section.blocks)
    sheets = (s for block in blocks if not isinstance(block, Heading) for s in block.sheets)
    found = next(s for s in sheets if s.name == name)
    return [dict(zip(found.header, row, strict=True)) for row in found.rows]


def of(draft):
    return build.build(blind(draft.state))


def supplied(p_values, **design):
    draft = Draft.create("P-values", endpoint="supplied", **design)
    for i, p in enumerate(p_values, 1):
        draft.register_arm(f"H{i}")
        draft.supply_p_value(f"H{i}", p, source="Simulated")
        draft.decide(f"H{i}")
    return draft


def test_the_summary_has_the_counts_the_slots_the_next_level_and_the_warnings():
    summary = said(of(eventful()), 1)
    assert "Of 3 arms that have ended, none graduates. That leaves out A and C, which" in summary
    assert "E and F are still running." in summary
    # By hand: 0.6 of the budget was left for 6 slots, so 0.1 * 0.1 * (2 + 1).
    assert "room for 3 more arms: it has used 3 of its 8 slots" in summary
    assert "must show p ≤ 0.03." in summary
    assert [*sheet(of(eventful()), "Slots")[0].values()] == pytest.approx([8, 3, 5, 0.03, 0.5])
    assert "Warning: The design was revised with outcomes visible." in summary
    assert "Missing outcomes: 2 in the arm, 0 among its controls." in said(of(eventful()), 3)
    assert "using no slot: D." in summary
    assert "All 10 slots are used" in said(of(examples()["kidney"].draft()), 1)
    assert "No error rate is guaranteed" in said(of(supplied([0.2], procedure="uncorrected")), 1)


def test_the_design_marks_each_setting_as_chosen_or_default():
    design = said(of(supplied([0.2], procedure="saffron", lam=0.4, bound=9)), 2)
    assert "Candidate threshold | 0.4 | chosen" in design
    assert "Starting wealth | 0.025 | default" in design
    assert "SAFFRON can exceed its level" in design


def test_every_departure_is_listed_with_who_and_why(trial, store):
    rows = sheet(build.build(trial.open_state), "Departures")
    assert [(row["Departure"], row["Why"]) for row in rows] == [
        ("Design revised", "The funder asked for 10%"),
        ("Out of order", "The laboratory of B was late"),
        ("N amended", "Second funding round"),
        ("Arm withdrawn", "The sponsor left"),
        ("Correction", "A digit was typed twice"),
        ("Correction", None),  # of a running arm, so blinded
    ]
    assert {row["Who"] for row in rows} == {store.person.name}


def test_a_correction_shows_its_own_result_and_its_effect_on_later_arms():
    report = of(eventful())
    (row,) = sheet(report, "Corrections")
    # R 4.2.2's fisher.test for 9/40 against 12/60.
    assert row["corrected_p_value"] == pytest.approx(0.476126783248981, rel=1e-12)
    assert (row["recommendation"], row["corrected_recommendation"]) == (
        "graduate",
        "stop for futility",
    )
    assert "would give another result for A, C." in said(report, 1)
    assert "would give another result for: A, C." in said(report, 6)


def test_a_harmless_correction_raises_no_warning():
    draft = supplied([0.001, 0.9], bound=20)
    draft.supply_p_value("H1", 0.002, source="Simulated", reason="A slip")
    report = of(draft)
    assert "the same recommendation" in said(report, 6)
    assert "Warning" not in said(report, 1)


def test_other_procedures_are_set_against_the_trials_decisions():
    # By hand, at alpha = 0.05 and N = 5: LOND's levels are 0.01, 0.02 and 0.03, Bonferroni's 0.01.
    others = said(of(supplied([0.001, 0.015, 0.04], bound=5)), 5)
    assert others.startswith("What-if: this is not the trial's analysis.")
    assert "LOND (this trial) | FDR: simulation only | 2: the trial's analysis" in others
    assert "Bonferroni | FWER: proved | 1: misses H2 | 1: misses H2" in others
    assert "Uncorrected | No guarantee | 3: also finds H3 | 3: also finds H3" in others
    assert "needs the exact p-value of H1" in said(of(supplied(["<0.01"], bound=5)), 5)


@pytest.mark.parametrize("bound", [None, 6])
@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_procedure_is_reported_and_cited(procedure, bound):
    draft = supplied([1e-6, 0.3, 0.7], procedure=procedure, bound=bound)
    if bound:
        draft.amend_bound(9, reason="More arms")
    report = of(draft)
    assert f"[1] {PROCEDURES[procedure].citation}" in said(report, 7)
    assert [row["level"] for row in sheet(report, "Decisions")] == list(draft.decisions().level)
    assert len(sheet(report, "Other procedures by arm")) == 3 * len(
        sheet(report, "Other procedures")
    )


def test_batches_lags_and_own_sequences_are_described():
    draft = supplied([0.001], sequence=[0.5, 0.25, 0.125])
    draft.amend_bound([0.2, 0.2, 0.1], reason="More arms")
    for arm in "XY":
        draft.register_arm(arm)
        draft.supply_p_value(arm, 0.01, source="Simulated")
    draft.decide_batch(["X", "Y"], name="Spring")
    report = of(draft)
    assert "0.5, 0.25, 0.125. After 1 test, N was amended from 3 to 4" in said(report, 7)
    assert BATCH_CITATION in said(report, 7)
    assert "Tested in the batch Spring." in said(report, 3)
    assert [row["Term"] for row in sheet(report, "Sequence")] == [0.5, 0.2, 0.2, 0.1]
    assert "Lag 0." in said(of(supplied([0.3], procedure="addis-spending")), 3)


def test_a_report_as_of_a_decision_is_the_one_that_was_made_then(store):
    trial = store.create("Live", endpoint="binomial", better="higher", bound=5)
    for arm in "AB":
        trial.register_arm(arm)
        trial.record_outcomes(arm, n=30, events=20)
    trial.record_outcomes("Control", n=60, events=12)
    trial.decide("A")
    then = [build.build(state) for state in (trial.open_state, trial.state)]
    trial.decide("B")  # which opens the outcomes of B that were blinded then
    trial.add_note("Later", arm="A")
    member = signed_in(store, "Member", "member", "Live").get("Live")
    for reader, closed in ((trial, False), (member, False), (trial, True)):
        state = build.report_state(reader, as_of=1, closed=closed)
        assert state.records == then[closed].state.records
        assert replace(build.build(state), state=then[closed].state) == then[closed]


def test_a_committee_member_gets_no_closed_report(trial, store):
    member = signed_in(store, "Member", "member", trial.name).get(trial.name)
    assert build.report_state(member).blinded
    with pytest.raises(TrialError, match="Only a statistician"):
        build.report_state(member, closed=True)


def test_a_closed_report_has_the_running_arms_data_but_does_not_test_them(trial):
    report = build.build(build.report_state(trial, closed=True))
    running = sheet(report, "Running arms")[0]
    assert (running["arm"], running["n"], running["events"]) == ("E", 9000, 7919)
    assert "p_value" not in running
    (control,) = sheet(report, "Control data")
    assert (control["n"], control["new_n"], control["new_events"]) == (6067, 6007, 14)


def test_only_the_chosen_what_ifs_are_appended_and_each_is_marked():
    draft = eventful()
    scenario = a_plan(blind(draft.state), "binomial", "higher", 0.6)
    for name in ("Small", "Large"):
        saved.save(draft, name, scenario)
    assert len(of(draft).sections) == 8
    report = build.build(blind(draft.state), ["large", "Large"])
    assert [section.title for section in report.sections[8:]] == ["Appendix 1. What-if: Large"]
    assert "It is not a result of the trial." in said(report, 9)
    assert sheet(report, "What-if 1.1")[0]["Level"] == "0.03"
    with pytest.raises(TrialError, match=r"No what-if called 'Huge'.*Small, Large"):
        build.build(blind(draft.state), ["Huge"])


@pytest.mark.parametrize("name", ["Kidney (2)", 'it\'s $HOME `x` "y" \\', "-x"])
def test_the_printed_command_verifies_the_trial_whatever_its_name(store, cli, name):
    trial = store.add(awkward(["A"], name=name))
    command = build.build(trial.open_state).sections[7].blocks[-1].text
    program, *arguments = shlex.split(command)
    assert (program, cli(*arguments).status) == ("trialapp", 0)
    assert arguments[-1] == trial.state.fingerprint
