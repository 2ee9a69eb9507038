"""Simulated trials for the reports' tests."""

from datetime import date

from tests.support import AWKWARD_NAMES
from trialapp.trial.draft import Draft

LONG_NAME = (
    "Pembrolizumab 200 mg with lenvatinib 20 mg daily, after platinum chemotherapy, cohort {}"
)
NAMES = (*AWKWARD_NAMES, "<r>x</r>", "</script>{{ 1 }}")

# The eventful trial's p-values, from R 4.2.2's fisher.test(alternative = "greater").
P_VALUES = [1.7634009265378e-07, 0.0258580940745154, 0.285378566246019]
# Patterns for what is blinded in it.
BLINDED = (r"\b7,?919\b", r"\b6,?007\b", "Blinded reason")


def eventful(name="Eventful (simulated)"):
    """Every kind of departure. By hand, LOND's levels are 0.02, 0.04 and 0.03.

    Corrected, A has 9/40 against 12/60 and would not graduate. That would halve the level of C,
    whose p-value lies between the two levels.
    """
    trial = Draft.create(name, endpoint="binomial", better="higher", outcome="response", bound=5)
    for month, arm in enumerate("ABCDEF", 1):
        trial.register_arm(arm, opened=date(2025, 1, 1), analysis=date(2026, month, 15))
    trial.record_outcomes("Control", n=60, events=12, enrolled=date(2025, 2, 1))
    trial.revise_design(alpha=0.1, reason="The funder asked for 10%")
    entry = trial.record_outcomes("A", n=40, events=29, enrolled=date(2025, 2, 1))
    trial.decide("A")
    trial.add_note("Proceed to phase III", arm="A")
    trial.record_outcomes("B", n=41, events=11, enrolled=date(2025, 3, 1))
    trial.record_outcomes("C", n=40, events=16, enrolled=date(2025, 3, 1), missing=2)
    trial.decide("C", reason="The laboratory of B was late")
    trial.amend_bound(8, reason="Second funding round")
    trial.withdraw_arm("D", reason="The sponsor left")
    trial.add_note("The committee met and agreed")
    trial.decide("B")
    trial.correct_outcomes(entry, n=40, events=9, reason="A digit was typed twice")
    running = trial.record_outcomes("E", n=7919, events=12, enrolled=date(2025, 6, 1))
    trial.correct_outcomes(running, n=7919, events=13, reason="Blinded reason")
    trial.record_outcomes("Control", n=6007, events=14, enrolled=date(2025, 6, 1))
    return trial


def awkward(names=NAMES, name='</title>"#x $y$ \\'):
    """Users' text wherever it can go."""
    trial = Draft.create(
        name, endpoint="binomial", better="higher", control="@SUM(1)", outcome="$x_$ <i>", bound=20
    )
    trial.record_outcomes("@SUM(1)", n=60, events=12)
    for i, arm in enumerate(names, 1):
        trial.register_arm(arm, opened=date(2025, 1, i), closed=date(2025, 6, i))
        trial.record_outcomes(arm, n=30, events=min(3 * i, 30))
        trial.decide(arm)
        trial.add_note(f"{arm}\nsecond line", arm=arm)
    trial.amend_bound(30, reason=names[0])
    return trial


def wordy():
    """Notes of 250,000 lines in all, which would fill some 5,000 pages."""
    trial = Draft.create("Wordy", endpoint="binomial", better="higher", bound=5)
    for _ in range(50):
        trial.add_note("a\n" * 5000)
    return trial
