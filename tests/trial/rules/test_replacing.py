"""Whatever came before, a cumulative export leaves the trial with exactly its own totals."""

from collections import Counter
from datetime import date

from hypothesis import given
from hypothesis import strategies as st

from trialapp.endpoints.groups import Cohort
from trialapp.trial.draft import Draft
from trialapp.trial.rules import replacing

days = st.sampled_from([None, *(date(2025, month, 1) for month in (1, 2, 3))])
exports = st.lists(st.tuples(days, st.sampled_from([0, 1, None])), min_size=1, max_size=12)


def arguments(patients):
    count = Counter(patients)
    seen = sorted({day for day, _ in patients}, key=lambda day: day or date.min)
    cohorts = [Cohort(count[day, 0] + count[day, 1], count[day, 1], enrolled=day) for day in seen]
    return {
        "cohorts": [cohort for cohort in cohorts if cohort.n],
        "missing": sum(count[day, None] for day in seen),
        "missing_on": tuple((day, count[day, None]) for day in seen if day and count[day, None]),
    }


def patients_in(entries):
    count = Counter()
    for entry in entries:
        for cohort in entry.cohorts:
            count[cohort.enrolled, 1] += cohort.events
            count[cohort.enrolled, 0] += cohort.n - cohort.events
        count.update({(day, None): n for day, n in entry.missing_on})
        count[None, None] += entry.missing - sum(n for _, n in entry.missing_on)
    return count


@given(st.lists(st.tuples(exports, st.booleans(), st.booleans()), max_size=5))
def test_the_entries_add_up_to_the_last_export_and_it_changes_nothing_twice(months):
    trial, patients = Draft.create("T", endpoint="binomial", better="higher"), []
    for number, (export, grows, decides) in enumerate(months):
        patients = patients * grows + export
        step = {**arguments(patients), "comparator": False, "reason": "Export"}
        trial.append(*replacing.replace(trial.state, "Control", **step))
        if decides:
            trial.register_arm(name := f"Arm {number}")
            trial.supply_p_value(name, 0.5, source="Model")
            trial.decide(name)
        assert patients_in(trial.state.current_entries("Control")) == Counter(patients)
        assert replacing.replace(trial.state, "Control", **step) == []
