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
    running = trial.record_outcomes("E", n=9000, events=12, enrolled=date(2025, 6, 1))
    trial.correct_outcomes(running, n=9000, events=7919, reason="Blinded reason")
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


THIRDS = {"looks": [1 / 3, 2 / 3, 1], "futility": [0.5, 0.3]}
# Patterns for what is blinded in `monitored`: the counts and fractions of Weak, Harmful and their
# newest controls, and the reason for Weak's look. Their recruitment, which is open, is 2 more.
MONITORED_BLINDED = (
    r"\b(4,?391|1,?277|3,?079|409|6,?007|1,?811)\b",
    r"0\.48788|0\.34211",
    "Quokka",
)


def monitored(**design):
    """Two meetings. Slots 1 and 4 are held by arms that run, with gaps among the ended.

    Early graduates at its first look. Ignored has futility advice at its first, goes on, and has
    its final analysis. Dropped has such advice, and is stopped. Weak has it at a look off plan,
    and Harmful a harm signal; both go on. Fresh has had no look.
    """
    settings = {"endpoint": "binomial", "better": "higher", "test": "z", "arm_size": 300} | THIRDS
    trial = Draft.create("Monitored (simulated)", **settings | {"bound": 10} | design)
    for arm in ("Weak", "Early", "Ignored", "Harmful", "Dropped", "Fresh"):
        trial.register_arm(arm, size=9000 if arm in ("Weak", "Harmful") else None)
    trial.record_outcomes("Control", n=100, events=30)
    for arm, n, events in (("Weak", 3000, 1010), ("Early", 100, 75), ("Ignored", 100, 28)):
        trial.record_outcomes(arm, n=n, events=events)
    trial.look_batch(["Weak", "Early", "Ignored"], name="Spring")
    trial.record_outcomes("Control", n=200, events=60)
    for arm, n, events in (("Ignored", 200, 82), ("Harmful", 3079, 409), ("Dropped", 100, 27)):
        trial.record_outcomes(arm, n=n, events=events, missing=2 * (arm == "Harmful"))
    trial.look_batch(["Ignored", "Harmful", "Dropped"], final=["Ignored"], name="Autumn")
    trial.stop_arm("Dropped", reason="The monitors advised it")
    trial.record_outcomes("Control", n=5707, events=1721)
    trial.record_outcomes("Weak", n=1391, events=267, missing=2)
    trial.look("Weak", reason="Quokka asked for it")
    return trial


def second_chance(p_values=(0.015, 0.035, 0.5, 0.001), **design):
    """Online BH with a first level of 0.01. A and B wait, and D's discovery lifts A."""
    settings = {"endpoint": "supplied", "procedure": "online-bh", "alpha": 0.1, "bound": 10}
    trial = Draft.create("Second chance (simulated)", **settings | design)
    for arm, p in zip("ABCDEFGHIJ", p_values, strict=False):
        trial.register_arm(arm)
        trial.supply_p_value(arm, p, source="Simulated")
        trial.decide(arm)
    return trial
