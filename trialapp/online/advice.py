"""Which procedure to choose, after section 7 of Robertson and Wason (2018)."""

from dataclasses import dataclass

import numpy as np

from trialapp.arrays import Floats, Ints
from trialapp.online import engine
from trialapp.online.rule import make_rule

_FEW_ARMS = 100
_WORTH_A_BOUND = 1000
# In the paper's simulations LOND leads up to a share between 0.25 and 0.4, depending on N.
_LOW_SHARE = 0.3


@dataclass(frozen=True)
class Advice:
    """The procedure suggested, why, and what else to weigh."""

    procedure: str
    reason: str
    notes: tuple[str, ...]


def advise(
    *,
    arms: int | None,
    effective_share: float,
    confirmatory: bool = False,
    needs_proof: bool = False,
    shared_control: bool = True,
    looks: bool = False,
    later_is_of_use: bool = False,
) -> Advice:
    """Suggest a procedure for at most ``arms`` arms; None means no bound.

    With ``looks`` it names only procedures that take them. ``later_is_of_use`` speaks of the
    graduation of an arm that has already ended.
    """
    few = arms is not None and arms < _FEW_ARMS
    suits_lond, notes = few and effective_share <= _LOW_SHARE, []
    if arms is None:
        notes.append(
            f"Set a bound N if you expect fewer than {_WORTH_A_BOUND:,} arms: the levels are much "
            "higher with one, and N can be raised later."
        )
    if confirmatory and looks:
        procedure = "bonferroni"
        reason = (
            "A confirmatory trial needs the familywise error rate. Of the procedures that take "
            "interim looks, only Bonferroni keeps it."
        )
    elif confirmatory:
        procedure = "fallback"
        reason = (
            "A confirmatory trial needs the familywise error rate. Online fallback keeps it "
            "however the tests are related, and its levels are never below Bonferroni's."
        )
        if shared_control and arms is not None:
            notes.append(overlap_warning(np.arange(arms)) or "")
    elif needs_proof and few and looks:
        procedure = "bonferroni"
        reason = (
            "Bonferroni and dependent LOND are proved under any dependence and take interim looks. "
            "Bounded Bonferroni finds more when N is small."
        )
    elif needs_proof and few:
        procedure = "bonferroni"
        reason = (
            "Of the paper's procedures that are proved under any dependence, bounded Bonferroni "
            "finds more than dependent LOND or dependent LORD when N is small."
        )
    elif needs_proof:
        procedure = "lond-dep"
        reason = (
            "Dependent LOND is proved under any dependence, and with many arms its discoveries "
            "can make up for its lower start. Simulate it beside Bonferroni."
        )
    elif later_is_of_use and (looks or suits_lond):
        procedure = "online-bh"
        reason = (
            "It graduates every arm that LOND would, and an arm that just missed can graduate "
            "later, once other discoveries pay for it."
        )
        notes.append("Leave its deadline empty unless a graduation is of no use after some time.")
    elif looks:
        procedure = "lond"
        reason = (
            "Of the procedures that take interim looks and give each arm its final answer when it "
            "ends, LOND has the highest levels."
        )
    elif suits_lond:
        procedure = "lond"
        reason = (
            f"With under {_FEW_ARMS} arms, few of them effective, bounded LOND finds the most "
            "effective arms, and its levels are never below Bonferroni's."
        )
    else:
        procedure = "lord++"
        reason = (
            "With many arms, or many effective ones, LORD++ gains most from earlier discoveries, "
            "and is to be preferred to LORD 2 and LORD 3."
        )
        notes.append(
            "Avoid SAFFRON: with a shared control it can exceed its error rate."
            if shared_control
            else "The tests are independent, so SAFFRON is an option too."
        )
    if looks and (confirmatory or needs_proof):
        notes.append(
            "With looks the proof needs large samples, unless the spending function is Split."
        )
    if later_is_of_use and procedure != "online-bh":
        notes.append(
            "Only online BH graduates an arm later, and it lacks the guarantee that you need."
            if confirmatory or needs_proof
            else "Online BH can also graduate an arm that just missed, later. Simulate the two."
        )
    return Advice(procedure, reason, tuple(note for note in notes if note))


def overlap_warning(lags: Ints) -> str | None:
    """Say so if these lags put ADDIS-spending below Bonferroni for most arms, whatever the data.

    Both are bounded at the number of lags, with their defaults. ADDIS-spending is given its best
    case, in which no test costs wealth.
    """
    p = np.zeros(len(lags))
    spending, _ = engine.run(
        make_rule("addis-spending", bound=len(p)), p, engine.Overlap(lags=lags)
    )
    bonferroni, _ = engine.run(make_rule("bonferroni", bound=len(p)), p)
    worse = int((spending < bonferroni).sum())
    if 2 * worse <= len(p):
        return None
    return (
        "When arms share control patients this much, ADDIS-spending is worse than Bonferroni: "
        f"even at best its level is lower for {worse} of {len(p)} arms. Use online fallback."
    )


def storey_share(p: Floats) -> float | None:
    """Storey's estimate of the share of effective arms, from the p-values above one half."""
    return max(0.0, 1 - 2 * float((p > 0.5).mean())) if len(p) else None
