"""Seeded series of steps, allowed or not, and the trials that they leave."""

from contextlib import suppress
from datetime import date, timedelta

from hypothesis import strategies as st

from trialapp import TrialError
from trialapp.online import PROCEDURES
from trialapp.trial import Draft

arms = st.sampled_from("ABCDE")
groups = st.sampled_from([*"ABCDE", "Control", "Control", "Control"])
days = st.none() | st.integers(0, 5).map(lambda i: date(2025, 1, 1) + timedelta(70 * i))
why, entries = st.just("Because"), st.integers(2, 25)
PLAIN = [name for name, entry in PROCEDURES.items() if not entry.waits]
DESIGNS = [
    {"endpoint": "binomial"},
    {"endpoint": "binomial", "sided": 2, "controls": "all"},
    {"endpoint": "binomial", "test": "supplied", "separate_controls": True},
    {"endpoint": "normal"},
    {"endpoint": "normal", "sigma": 1},
    {"endpoint": "supplied"},
]


def step(name, /, *arguments, **keywords):
    return st.tuples(st.just(name), st.tuples(*arguments), st.fixed_dictionaries(keywords))


# `take` turns a score into the endpoint's own figures.
data = {
    "n": st.sampled_from([1, 20, 21]),
    "score": st.integers(0, 20),
    "missing": st.integers(0, 3),
}
directions = st.sampled_from([None, "better", "worse"])
any_step = st.one_of(
    step("register_arm", arms, opened=days, closed=days, analysis=days, size=st.none() | data["n"]),
    step("record_outcomes", groups, enrolled=days, **data),
    step("record_outcomes", st.just("Control"), enrolled=days, **data),
    step("record_comparator", arms, **data),
    step("correct_outcomes", entries, enrolled=days, reason=why, **data),
    step("correct_outcomes", st.sampled_from([2, 4, 6, 8]), enrolled=days, reason=why, **data),
    step("strike_outcomes", entries, reason=why),
    step("supply_p_value", arms, st.floats(0, 1), source=why, direction=directions, reason=why),
    step("supply_p_value", arms, st.just("<0.5"), source=why, reason=why),
    step("retract_p_value", arms, reason=why),
    step("decide", arms, reason=why),
    step("decide", arms),
    step("decide_batch", st.lists(arms, max_size=3), reason=why, name=why),
    step("stop_arm", arms, reason=why),
    step("amend_bound", st.integers(1, 9), reason=why),
    step("reschedule_arm", arms, opened=days, closed=days, analysis=days, reason=why),
    step("rename_arm", groups, st.sampled_from("ABXYZ"), reason=why),
    step("withdraw_arm", arms, reason=why),
    step("change_control", arms, reason=why),
    step("revise_design", procedure=st.sampled_from(PLAIN), reason=why),
    step("add_note", st.text(max_size=5), arm=st.none() | arms),
)
fractions = st.sampled_from([None, 0.3, 0.5, 0.8, 1])
any_meeting_step = st.one_of(
    step("look", arms, reason=why),
    step("look_batch", st.sampled_from([["A", "B"], ["B", "C"], ["A", "B", "C"]]), reason=why),
    step("look_batch", st.just(["A", "B"]), final=st.just(["A"]), reason=why),
    step("record_outcomes", st.sampled_from("ABC"), n=st.just(20), score=st.integers(3, 7)),
    step("record_outcomes", st.just("Control"), n=st.just(21), score=st.integers(2, 4)),
    step(
        "supply_p_value",
        arms,
        st.floats(0, 0.05) | st.floats(0, 1),
        source=why,
        direction=directions,
        fraction=fractions,
        reason=why,
    ),
)
LOOKS = {"looks": [0.3, 0.6, 1], "futility": [0.5, 0.2], "arm_size": 70, "alpha": 0.1}
OVERLAPPING = [
    *(LOOKS | {"procedure": name} for name, entry in PROCEDURES.items() if entry.takes_looks),
    LOOKS | {"procedure": "online-bh", "deadline": 1, "spending": "pocock"},
    {"procedure": "online-bh"},
]


def take(trial, name, arguments, keywords):
    keywords = dict(keywords)
    if (score := keywords.pop("score", None)) is not None:
        counted = trial.state.design.endpoint == "binomial"
        keywords |= (
            {"events": min(score, keywords["n"])} if counted else {"mean": score / 9, "sd": 1}
        )
    with suppress(TrialError):
        getattr(trial, name)(*arguments, **keywords)


@st.composite
def any_trial(draw, *, overlapping=False):
    """With ``overlapping``, its arms have looks or may wait."""
    plain = [{"procedure": name} for name in PLAIN]
    design = draw(st.sampled_from(DESIGNS))
    design = design | draw(st.sampled_from(OVERLAPPING if overlapping else plain))
    trial = Draft.create("T", **design, better="higher", bound=5)
    take(trial, "record_outcomes", ["Control"], {"n": 30, "score": 3, "enrolled": draw(days)})
    for arm in "ABC":
        trial.register_arm(arm)
        score = draw(st.integers(4, 9)) if overlapping else 14  # near misses, or clear effects
        take(trial, "record_outcomes", [arm], {"n": 20, "score": score, "enrolled": draw(days)})
    if overlapping:
        take(trial, "look_batch", [["A", "B"]], {})
    for one in draw(st.lists(any_step, min_size=20, max_size=50)):
        if overlapping:
            take(trial, *draw(any_meeting_step))
        take(trial, *one)
    return trial
