"""Simulated trials in which an honest user could be misled. Lower is better unless said."""

from datetime import date

from trialapp.trial.draft import Draft

MARCH, SEPTEMBER = date(2025, 3, 1), date(2025, 9, 1)


def deaths(*arms, name="Deaths (simulated)", **settings):
    """Bonferroni with Fisher's test is proved, at a level of 0.005."""
    usual = {"endpoint": "binomial", "better": "lower", "procedure": "bonferroni", "bound": 10}
    trial = Draft.create(name, **usual | settings)
    for arm in arms:
        trial.register_arm(arm)
    return trial


def enter(trial, arm, *cohorts):
    """Each cohort is its events, its patients and perhaps its day."""
    for events, n, *day in cohorts:
        entry = trial.record_outcomes(arm, n=n, events=events, enrolled=next(iter(day), None))
    return entry


def drifting(**settings):
    """Deaths fall from 40% to 15% in both groups, while the arm's share doubles."""
    trial = deaths("A", **settings)
    enter(trial, "A", (80, 200, MARCH), (60, 400, SEPTEMBER))
    enter(trial, "Control", (160, 400, MARCH), (30, 200, SEPTEMBER))
    return trial


def reversed_by_time(*, mirror=False, **settings):
    """The arm is worse in both periods and better in total; its mirror image, the reverse."""
    trial = deaths("A", **settings)
    worse, better = ("Control", "A") if mirror else ("A", "Control")
    enter(trial, worse, (144, 300, MARCH), (180, 900, SEPTEMBER))
    enter(trial, better, (360, 900, MARCH), (42, 300, SEPTEMBER))
    return trial


def troubled(name="Troubled (simulated)"):
    """An overturned graduate, a harm signal, a stopped arm, a sound graduate and a running arm."""
    arms = ("Alfa", "Bravo", "Charlie", "Delta", "Echo")
    trial = deaths(name=name, outcome="death by day 28", procedure="lond")
    for arm in arms:
        trial.register_arm(arm, opened=date(2025, 1, 6), closed=date(2025, 12, 19))
    enter(trial, "Control", (90, 300, MARCH))
    mistyped = enter(trial, "Alfa", (25, 150, MARCH))
    for arm, data in zip(arms[1:], ((150, 300), (12, 35), (40, 300), (7, 50)), strict=True):
        enter(trial, arm, (*data, MARCH))
    trial.decide("Alfa")
    trial.decide("Bravo")
    trial.stop_arm("Charlie", reason="Three cases of liver injury.")
    trial.decide("Delta")
    trial.correct_outcomes(mistyped, n=150, events=52, reason="The digits were swapped")
    return trial


def in_format_1(events):
    """The events as format 1 held them: decisions without the later fields and checks."""
    blank = dict.fromkeys(("checks", "control_missing", "control_enrolled")) | {"warnings": ()}
    for event in events:
        if event.kind == "arms_decided":
            decisions = tuple(decision.model_copy(update=blank) for decision in event.decisions)
            event = event.model_copy(update={"decisions": decisions})
        yield event
