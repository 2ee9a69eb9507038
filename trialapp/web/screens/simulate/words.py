"""What the Simulate screen calls each design and field, and how it explains them."""

from trialapp.online import PARAMETER_HELP
from trialapp.online.spending import SPENDING

TRIAL, FILE = "trial", "file"

# The others are named for the example scenarios that they start from.
DESIGNS = {
    TRIAL: (
        "The rest of this trial",
        "The recorded decisions stay as they are, and the arms still to be decided are simulated "
        "from their start, with new control outcomes. The figures below are a first guess from the "
        "design and any decided arms: change them. No running arm's outcomes are used.",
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


_IMPROVEMENT = (
    "For a binary outcome, 0.2 is 20 percentage points. For a hazard or an odds ratio, it is 0.8 "
    "where a lower one is better, and else 1.2."
)
_DEFAULT = "Blank gives each procedure its default."

FIELDS: dict[str, tuple[str, str | None]] = {
    "endpoint": ("Outcome", "Binary is yes or no, such as response. Normal is a measurement."),
    "given": ("Effective arms", "Picked at random in each simulated trial, or fixed by you."),
    "test": ("Test", "How each arm is compared with its control."),
    "better": ("Better is", "Which way the outcome goes when it is good for patients."),
    "sided": ("Tests are", "Two-sided tests also count finding a harmful arm as a discovery."),
    "arms": ("Arms to test", None),
    "effective_share": (
        "Share that is effective",
        "Each arm's chance of being effective, from 0 to 1. Give several, with commas between.",
    ),
    "effect": (
        "Improvement if effective",
        f"How much better than the control an effective arm truly is. {_IMPROVEMENT}",
    ),
    "effects": (
        "Each arm's improvement",
        f"In the order of testing, with commas between; 0 is no effect. {_IMPROVEMENT}",
    ),
    "control_rate": (
        "Control's rate",
        "The share of its patients who have the event, such as 0.3.",
    ),
    "control_shares": (
        "Control's categories",
        "Its share in each, the lowest first, with commas between. They add up to 1.",
    ),
    "margin": (
        "Non-inferiority margin",
        "A difference, or a ratio above 1. An arm that is not effective is worse by just that.",
    ),
    "sigma": ("SD of the outcome", "The true standard deviation between patients."),
    "arm_size": ("Patients in each arm", None),
    "control_size": (
        "Control patients",
        "With staggered arms, those who enrol while one arm is open. Otherwise all of them.",
    ),
    "retention": ("Share with an outcome", "The chance that an arm's patient is followed up."),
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
        f"gets better. {_IMPROVEMENT}",
    ),
    "controls": (
        "Control patients used",
        "Concurrent controls enrolled while the arm was open. Earlier ones add power, but bias the "
        "comparison if outcomes drift.",
    ),
    "looks": (
        "Looks at these fractions",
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
        "Other procedures to compare",
        "Each with its default settings, and the levels that it would have reached on the recorded "
        "p-values. After the first decision a trial cannot change its procedure.",
    ),
    "alpha": ("Error rate (alpha)", "The error rate allowed, such as 0.1 for 10%."),
    "bound": ("Bound N", "The most arms that the trial may ever test. Blank is no bound."),
    "unbounded": ("Also without the bound", None),
    "replicates": ("Simulated trials", "Four times as many halve the standard errors."),
    "sequence": ("Sequence", f"uniform, log, log-cubed, or such as power:1.6. {_DEFAULT}"),
    **{name: (name, f"{meaning} {_DEFAULT}") for name, meaning in PARAMETER_HELP.items()},
    "deadline": ("Deadline of online BH", PARAMETER_HELP["deadline"]),
    "batch_size": ("Arms in a batch", "LOND tests this many arms together. Blank is one by one."),
    "amend_after": ("Amend N after test", "The number of tests done when N is changed."),
    "amend_to": ("Amend N to", "A new bound, to make room for more arms. Blank is no change."),
    "fdx_threshold": ("FDX threshold", "FDX is the chance that the false share reaches this."),
    "seed": ("Seed", "The same seed gives the same numbers."),
}
