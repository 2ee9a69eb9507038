"""What the Simulate screen calls each design and field, and how it explains them."""

from typing import Any, NamedTuple

from trialapp import endpoints
from trialapp.online import PARAMETER_HELP
from trialapp.online.spending import SPENDING
from trialapp.web.widgets.field_names import LABELS

TRIAL, FILE = "trial", "file"

# The others are named for the example scenarios that they start from.
DESIGNS = {
    TRIAL: (
        "The rest of this trial",
        "Recorded decisions stay. The arms to come are simulated from their start, under the "
        "trial's own design; no running arm's outcomes are used.",
    ),
    "kidney": (
        "Binary outcome",
        "Every arm is compared with the same control group, as in the kidney cancer trial of "
        "Robertson and Wason (2018).",
    ),
    "platform": (
        "Normal outcome",
        "Arms are analysed at random times, each against all the control patients so far, as in "
        "the platform trial of Robertson and Wason (2018).",
    ),
    "drift": (
        "Staggered arms",
        "Arms open one after another while outcomes change over time. See what it does to the "
        "error rate to use controls who enrolled before an arm opened.",
    ),
    "correlated": (
        "Correlated tests",
        "Many correlated z-tests, as from a growing database, after Robertson and Wason (2018).",
    ),
    FILE: ("A scenario file", "A file downloaded from this screen, or one written by hand."),
}


class Field(NamedTuple):
    """One that has a ``unit`` is typed as a hundred times what a scenario holds."""

    label: str
    help: str | None = None
    unit: str = ""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


_CHANGES = ("effect", "effects", "drift")
_RATIO = "25% is a ratio of 0.75 where a lower one is better, and else of 1.25."
_DEFAULT = "Blank gives each procedure its default."

_WORDS: dict[str, tuple[Any, ...]] = {
    "endpoint": ("Outcome", "Binary is yes or no, such as response. Normal is a measurement."),
    "given": ("Effective arms", "Picked at random in each simulated trial, or fixed by you."),
    "test": ("Test", "How each arm is compared with its control."),
    "better": ("Better is", "Which way the outcome goes when it is good for patients."),
    "sided": ("Tests are", "Two-sided tests also count finding a harmful arm as a discovery."),
    "arms": ("Arms to test", None),
    "effective_share": (
        "Share that is effective",
        "Each arm's chance of being effective. Give one or several, with commas between.",
        "%",
    ),
    "effect": ("Improvement", "How much better than the control an effective arm truly is."),
    "effects": (
        "Each arm's improvement",
        "In the order of testing, with commas between; 0 is no effect.",
    ),
    "control_rate": (
        "Control's rate",
        "The share of its patients who have the event by an arm's analysis.",
        "%",
    ),
    "control_shares": (
        "Control's categories",
        "Its share in each, the lowest first, with commas between. They add up to 100.",
        "%",
    ),
    "margin": (
        "Non-inferiority margin",
        "An arm that is not effective is worse by just this. As a ratio, it is above 1.",
    ),
    "sigma": ("SD of the outcome", "The true standard deviation between patients."),
    "arm_size": ("Patients in each arm", None),
    "control_size": (
        "Control patients",
        "With staggered arms, those who enrol while one arm is open. Otherwise all of them.",
    ),
    "retention": ("Share with an outcome", "The chance that an arm's patient is followed up.", "%"),
    "stagger": (
        "Controls between openings",
        "How many control patients enrol from one arm's opening to the next one's. With 0, the "
        "arms all open together.",
    ),
    "earlier_controls": (
        "Earlier controls",
        "Those enrolled before the first of these arms opens.",
    ),
    "drift": (
        "Drift over time",
        "How much everyone's outcome improves from the first control patient to the last, as care "
        "gets better.",
    ),
    "controls": (
        "Control patients used",
        "Concurrent controls enrolled while the arm was open. Earlier ones add power, but bias the "
        "comparison if outcomes drift.",
    ),
    "looks": (
        LABELS["looks"],
        "How much of an arm's patients each analysis has, ending in 1: such as 1/3, 2/3, 1. "
        "Blank is one analysis.",
    ),
    "spending": ("Spending", " ".join(f"{s.title}: {s.summary}" for s in SPENDING.values())),
    "futility": (
        "Futility thresholds",
        "One for each interim, such as 0.5, 0.25: an arm whose one-sided p-value is above it is "
        "stopped. Blank is none.",
    ),
    "hypotheses": ("Tests", None),
    "rho": ("Correlation", "Between any two tests, with a random sign."),
    "alternative": ("Size of true effects", "Gaussian is tested two-sided; the others one-sided."),
    "procedures": ("Procedures to compare", "The Benjamini procedures are hindsight only."),
    "others": (
        "Compare with",
        "Another procedure has its default settings, and the levels that it would have reached on "
        "the recorded p-values.",
    ),
    "proposed": (
        "Proposed N",
        "The most arms that the trial could test, if amended now. It is shown beside the present "
        "N. To see the arms that it would add, raise the arms to test as well.",
    ),
    "alpha": ("Error rate (alpha)", "As in a trial's design: 0.05 is 5%."),
    "bound": ("Bound N", "The most arms that the trial may ever test. Blank is no bound."),
    "unbounded": ("Also without the bound", None),
    "replicates": ("Simulated trials", "Four times as many halve the standard errors."),
    "sequence": ("Sequence", f"uniform, log, log-cubed, or such as power:1.6. {_DEFAULT}"),
    **{name: (LABELS[name], f"{why} {_DEFAULT}") for name, why in PARAMETER_HELP.items()},
    "deadline": ("Deadline of online BH", PARAMETER_HELP["deadline"]),
    "batch_size": ("Arms in a batch", "LOND tests this many arms together. Blank is one by one."),
    "amend_after": ("Amend N after test", "The number of tests done when N is changed."),
    "amend_to": ("Amend N to", "A new bound, to make room for more arms. Blank is no change."),
    "fdx_threshold": ("FDX threshold", "FDX is the chance that the false share reaches this.", "%"),
    "seed": ("Seed", "The same seed gives the same numbers."),
}
FIELDS = {key: Field(*words) for key, words in _WORDS.items()}


def fields_of(endpoint: str | None) -> dict[str, Field]:
    """A change in a rate is in percentage points, one in a ratio in percent, and one in a mean in
    the outcome's own units."""
    scale = endpoints.find(endpoint).scale if endpoint else None
    if scale and scale.is_ratio:
        return FIELDS | {
            k: Field(FIELDS[k].label, f"{FIELDS[k].help} {_RATIO}", "%") for k in _CHANGES
        }
    unit = "percentage points" if scale and scale.factor == 100 else ""
    return FIELDS | {key: FIELDS[key]._replace(unit=unit) for key in (*_CHANGES, "margin")}
