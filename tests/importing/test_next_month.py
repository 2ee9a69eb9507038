"""Cumulative files after decisions. The expected counts are sums of those typed into each."""

import statistics
from datetime import date

import pytest

from tests.support import recorded
from trialapp.trial import corrections, evidence

FIRST = "--better higher --bound 10 --decide"
JANUARY = {("Control", "01"): "Y" * 12 + "N" * 28, ("A", "01"): "Y" * 22 + "N" * 18}
FEBRUARY = {("Control", "02"): "Y" * 18 + "NN", ("A", "02"): "Y" * 17 + "NNN"}


def patients(cohorts):
    rows = (f"{arm},2025-{month}-10,{y}\n" for (arm, month), ys in cohorts.items() for y in ys)
    return "arm,enrolled,outcome\n" + "".join(rows)


def arms(*rows):
    return "arm,n,events\n" + "\n".join(rows)


def recheck(state):
    return corrections.recheck(state, state.ended[0])


def counts(*groups):
    return [(group.n, group.events) for group in groups]


def test_late_outcomes_are_rechecked_on_both_sides_or_not_at_all(take, store):
    take(patients(JANUARY | dict.fromkeys(FEBRUARY, " " * 20)), FIRST)
    take(patients(JANUARY | FEBRUARY), "--replace")
    trial = store.get("T")
    found = recheck(trial.state).evidence
    assert counts(found.group, found.control_group) == [(60, 39), (60, 30)]
    assert recheck(trial.open_state).p_value is None
    assert "blinded" in recheck(trial.open_state).problem
    assert trial.verify().ok


def test_patients_who_enrolled_after_a_stopped_arms_own_do_not_reopen_it(take, store):
    take(patients(JANUARY), FIRST)
    assert "in 'A' are taken as new" in take(patients(JANUARY | FEBRUARY), "--replace").err
    state = store.get("T").state
    assert recorded(state)[0].recommendation == "stop for futility"
    assert recheck(state) is None
    assert sum(entry.n for entry in state.current_entries("A")) == 60


def test_a_patient_with_no_outcome_still_keeps_the_arm_open_for_controls(take, store):
    take(patients(JANUARY | {("Control", "02"): "YN", ("A", "03"): " "}), FIRST)
    (decision,) = recorded(store.get("T").state)
    assert (decision.control_n, decision.window[1]) == (42, date(2025, 3, 10))


def test_undated_growth_is_new_patients_and_a_graduates_can_be_controls(take, store):
    take(arms("Control,60,18", "A,30,20"), FIRST)
    store.get("T").change_control("A", reason="New standard")
    later = arms("Control,160,85", "A,130,80", "B,100,80")
    assert "taken as new" in take(later, "--replace --decide").err
    trial = store.get("T")
    assert recheck(trial.state) is None
    assert counts(recorded(trial.state)[1].control_group) == [(100, 60)]
    assert "holds all" in take(later, "--replace").out


def test_undated_totals_that_change_without_growing_are_a_correction(take, store):
    take(arms("Control,60,18", "A,30,20"), FIRST)
    take(arms("Control,60,15", "A,30,20"), "--replace")
    assert counts(recheck(store.get("T").state).evidence.control_group) == [(60, 15)]


@pytest.mark.parametrize("new", [[7.5], [7.5, -2.25, 3.0]])
def test_undated_new_measurements_are_told_from_the_old(take, store, new):
    def file(control):
        return "arm,outcome\nA,5.5\nA,6\nA,9\n" + "".join(f"Control,{y}\n" for y in control)

    old = [1.5, 2.0, -0.25, 4.0]
    take(file(old), FIRST)
    take(file(old + new), "--replace")
    (cohort,) = store.get("T").state.current_entries("Control")[-1].cohorts
    sd = statistics.stdev(new) if new[1:] else None
    assert (cohort.n, cohort.mean, cohort.sd) == pytest.approx((len(new), statistics.mean(new), sd))
    assert "holds all" in take(file(old + new), "--replace").out


@pytest.mark.parametrize("flags", ["", "--control Placebo"])
def test_a_label_stays_with_its_control_after_a_change_of_control(take, store, flags):
    trial = store.create("T", endpoint="binomial", better="higher", bound=10)
    take(arms("Placebo,60,18", "A,30,10"))
    trial.change_control("Drug X", reason="New standard")
    trial.record_outcomes("Drug X", n=50, events=35)
    assert take(arms("Placebo,70,20", "A,35,12", "B,30,22"), f"--replace {flags}").status == 0
    state = trial.state
    assert list(state.arms) == ["A", "B"]
    controls = (evidence.gather(state, arm).control_group for arm in state.queue)
    assert counts(*controls) == [(70, 20), (50, 35)]


def test_a_label_taken_as_the_control_by_mistake_can_be_put_right(take, store):
    trial = store.create("T", endpoint="binomial", better="higher", bound=10)
    take(arms("X,30,10"), "--control X")
    for flags in ("--replace --control Y", "--replace"):
        assert take(arms("X,30,10", "Y,60,18"), flags).status == 0
        found = evidence.gather(trial.state, trial.state.arms["X"])
        assert counts(found.group, found.control_group) == [(30, 10), (60, 18)]


def test_a_running_arm_that_the_file_lacks_is_named(take):
    take(arms("Placebo,60,18", "Drug A,30,10"), "--better higher")
    assert "nothing for 'Drug A'" in take(arms("Placebo,80,22", "A 10mg,40,14"), "--replace").err


def test_an_arm_that_is_still_open_is_not_decided(take, store):
    text = "arm,n,events,closed\nControl,60,18,\nA,30,20,2025-01-01\nB,4,1,2199-01-01\nC,9,1,\n"
    assert "'B' is open until 2199-01-01" in take(text, FIRST).err
    assert list(store.get("T").decisions().arm) == ["A"]


def test_a_date_filled_in_takes_no_patient_from_a_decision(take, store):
    first = patients(JANUARY)
    take(first + "A,,N\n", FIRST)
    take(first + "A,2025-01-11,N\n", "--replace")
    assert recheck(store.get("T").state) is None


def test_undated_late_outcomes_are_a_correction(take, store):
    text = "arm,outcome\n" + "Control,Y\nControl,N\nA,Y\nA,N\n" * 5
    take(text + "A,\nControl,\n", FIRST)
    assert "taken as new" not in take(text + "A,N\nControl,Y\n", "--replace").err
    found = recheck(store.get("T").state).evidence
    assert counts(found.group, found.control_group) == [(11, 5), (11, 6)]


@pytest.mark.parametrize("later", [arms("Control,60,24", "A,44,27"), patients(JANUARY | FEBRUARY)])
def test_corrections_mixed_with_new_patients_get_no_verdict(take, store, later):
    take(arms("Control,40,12", "A,40,22"), FIRST)
    take(later, "--replace")
    check = recheck(store.get("T").state)
    assert (check.recommendation, "new patients" in check.problem) == (None, True)


def test_a_p_value_older_than_the_outcomes_decides_nothing_until_it_is_given_again(take, store):
    def file(row):
        return f"arm,n,events,p_value\nControl,40,10,\n{row}\n"

    take(file("A,10,7,0.003"), "--better higher --bound 10")
    run = take(file("A,40,16,"), "--replace --decide")
    assert "supplied before its outcomes last changed" in run.err
    assert "design's test is run" not in run.err
    assert store.get("T").decisions().empty
    take(file("A,40,16,0.003"), "--replace --decide")
    assert list(store.get("T").decisions().p_value) == [0.003]


def test_patients_for_a_former_control_alone_are_pointed_out(take, store):
    take(arms("SoC,40,10", "A,20,18"), FIRST)
    store.get("T").change_control("SoC + A", reason="New standard")
    assert "compared with 'SoC + A'" in take(arms("SoC,30,22", "B,20,18"), "--add").err


def test_a_withdrawn_arm_may_stay_in_the_export_without_outcomes(take, store):
    cohorts = JANUARY | {("C", "01"): " "}
    take(patients(cohorts), "--better higher")
    store.get("T").withdraw_arm("C", reason="The sponsor left")
    run = take(patients(cohorts | FEBRUARY | {("C", "02"): " "}), "--replace")
    assert (run.status, run.out.count("added")) == (0, 2)


def test_a_file_with_an_old_name_finds_the_renamed_arm_but_not_with_both(take, store):
    take("arm,n,events\nControl,50,10\nAsprin,20,9\n", "--better higher --bound 5")
    store.get("T").rename_arm("Asprin", "Aspirin", reason="Misspelt")
    store.get("T").rename_arm("Control", "Placebo", reason="Clearer")
    both = take("arm,n,events\nAsprin,5,1\nAspirin,5,2\n", "--add")
    assert (both.status, "the old and the new name of one arm" in both.err) == (2, True)
    assert take("arm,n,events\nControl,60,12\nAsprin,30,9\n", "--replace --decide").status == 0
    row = store.get("T").decisions().iloc[0]
    assert (row.arm, row.n, row.control_n) == ("Aspirin", 30, 60)


def test_a_file_that_overturns_a_graduate_says_so(take):
    take("arm,n,events\nControl,150,52\nA,150,25\n", "--better lower --bound 5 --decide")
    done = take("arm,n,events\nControl,150,52\nA,150,52\n", "--replace")
    assert "A (graduate) is then marked as overturned" in done.err


def test_deciding_on_import_waits_for_an_arms_planned_size(take, store):
    trial = store.create("T", endpoint="binomial", better="higher", bound=5)
    trial.register_arm("A", size=100)
    done = take("arm,n,events\nControl,50,10\nA,20,9\n", "--decide")
    assert "'A' has 20 of its 100 planned patients. It is left undecided" in done.err
    take("arm,n,events\nControl,90,20\nA,90,40\n", "--replace --decide")
    assert (len(trial.decisions()), trial.state.arms["A"].schedule.size) == (1, 100)
