"""The shapes of file, the roles of their columns, and the headings by which each is known."""

import re
import unicodedata
from typing import NamedTuple

from trialapp.endpoints import TIMES, Endpoint
from trialapp.readers.cells import clean

ARMS, PATIENTS, P_VALUES, ESTIMATES = "arms", "patients", "p-values", "estimates"

OUTCOME_ROLES = ("n", "events", "mean", "sd")
COMPARATOR_ROLES = tuple(f"control_{role}" for role in OUTCOME_ROLES)
DATE_ROLES = ("enrolled", "opened", "closed", "date")
SE_ROLES = ("se", "control_se")
SUPPLIED_ROLES = ("p_value", "direction", "fraction")
# Files with such a column were read without it, and must keep their meaning.
# Their headings count only where the rest of the table calls for them.
OPTIONAL = ("direction", "count", *SE_ROLES)
SHAPES = {
    ARMS: (
        *("arm", *OUTCOME_ROLES, *DATE_ROLES, "batch"),
        *(*SUPPLIED_ROLES, *COMPARATOR_ROLES, *SE_ROLES),
    ),
    PATIENTS: ("arm", "outcome", "time", "id", "enrolled", "count"),
    P_VALUES: ("p_value", "arm", "id", "date", "batch", "lags", "direction", "fraction"),
    ESTIMATES: ("arm", "estimate", "se", "ci_low", "ci_high", "df", "date", "batch", "fraction"),
}


class Role(NamedTuple):
    """``synonyms`` are keys of headings, in ranks: one of an earlier rank is preferred."""

    title: str
    synonyms: tuple[str, ...]


_SIZES = "patients participants subjects total samplesize size npatients ntotal totaln analysed"
_EVENTS = "responders responses deaths successes"

ROLES = {
    "arm": Role(
        "Arm",
        (
            "treatment trt treat group rx intervention allocation drug armname treatmentarm "
            "treatmentgroup studyarm trialarm trtp trt01p",
            "trta trt01a actarm",
        ),
    ),
    "n": Role("Number of patients", (f"{_SIZES} analyzed nanalysed nanalyzed numberofpatients",)),
    "events": Role(
        "Number of events",
        (f"{_EVENTS} nevents nresponders ndeaths numberofevents eventsn respondersn nn n%",),
    ),
    "mean": Role("Mean", ("average avg meanchange meanoutcome meansd",)),
    "sd": Role("Standard deviation", ("std stdev stddev stddeviation standarddeviation",)),
    "se": Role(
        "Standard error",
        ("sem stderr stderror stderrormean standarderror semean seofmean standarderrorofthemean",),
    ),
    "count": Role("Patients in the row", ("counts freq frequency cases fweight",)),
    "outcome": Role(
        "Outcome", ("response responder responded result event death died success aval", "avalc")
    ),
    "id": Role(
        "Identifier",
        (
            "usubjid",
            "subjid subjectid patientid participantid patid ptid pid recordid patient subject "
            "participant patientnumber subjectnumber patientno",
        ),
    ),
    "enrolled": Role(
        "Date of enrolment",
        (
            "randdt randdate randomised randomized randomisationdate randomizationdate "
            "dateofrandomisation dateofrandomization daterandomised daterandomized",
            "enrolment enrollment enrolmentdate enrollmentdate enroldate enrolldate enrolledon "
            "enrolleddate dateenrolled dateofenrolment dateofenrollment enrldt entrydate",
        ),
    ),
    "opened": Role("Date of opening", ("opening openingdate opendate dateopened",)),
    "closed": Role("Date of closing", ("closing closingdate closedate dateclosed",)),
    "date": Role("Date of analysis", ("analysisdate dateofanalysis testdate decisiondate",)),
    "batch": Role("Batch", ()),
    "lags": Role("Lag", ("lag",)),
    "p_value": Role("P-value", ("p pval pvals pvalues",)),
    "direction": Role("Direction (better or worse)", ()),
}
for _name in (*OUTCOME_ROLES, "se"):
    _words = [_name, *{"n": _SIZES, "events": _EVENTS, "se": "sem"}.get(_name, "").split()]
    _keys = (
        f"{side}{word} {word}{side}"
        for word in _words
        for side in ("control", "ctrl", "comparator", "placebo")
    )
    ROLES[f"control_{_name}"] = Role(
        f"Own comparator: {ROLES[_name].title.lower()}", (" ".join(_keys),)
    )


# Their headings are in `model_roles`, and `recognise` knows none of them.
MODEL_ROLES = {
    "time": Role("Time to the event or to censoring", ()),
    "estimate": Role("Estimate", ()),
    "ci_low": Role("Low end of the 95% interval", ()),
    "ci_high": Role("High end of the 95% interval", ()),
    "df": Role("Degrees of freedom", ()),
    "fraction": Role("Fraction of the planned information", ()),
}


def own_roles(endpoint: Endpoint | None) -> dict[str, Role]:
    """Roles for those of an endpoint's fields that `ROLES` lacks, each known by its name alone.

    They count only where that endpoint is named, so that no file changes its meaning.
    """
    return {
        side + field.name: Role(words + field.label, ())
        for side, words in (("", ""), ("control_", "Own comparator: "))
        for field in (endpoint.fields if endpoint else ())
        if field.name not in ROLES
    }


def roles_of(shape: str, endpoint: Endpoint | None) -> dict[str, Role]:
    idle = SE_ROLES if shape == ARMS and endpoint and "sd" not in endpoint.columns else ()
    known = {role: (ROLES | MODEL_ROLES)[role] for role in SHAPES[shape] if role not in idle}
    if "time" in known and endpoint and endpoint.holds == TIMES:
        known["outcome"] = Role("Event, or censoring", ())
    else:
        known.pop("time", None)
    return known | own_roles(endpoint) if shape == ARMS else known


def heading_key(heading: str) -> str:
    """A heading without its case, spaces and punctuation."""
    folded = unicodedata.normalize("NFKC", clean(heading)).casefold()
    return re.sub(r"[^\w%]|_", "", folded)


_KNOWN = {
    key: (name, rank)
    for name, role in ROLES.items()
    for rank, keys in enumerate((heading_key(name), *role.synonyms))
    for key in keys.split()
}
# A unit or a remark after the name, as in "Mean (kg)" or "Deaths, n (%)".
_REMARK = re.compile(r"(,\s*|\s+)(n|no\.?)\s*(/\s*n\s*)?(\(%\))?$|\s*[(\[（].*$", re.IGNORECASE)
_WITH_REMARK = 10
_IDENTIFIER = re.compile(
    r"\w*(subj|pat|participant|person|record|study|case|screening|randomi[sz]ation|nhs)"
    r"\w*?(id|identifier|key|no|nr|num|number|code)|mrn"
)
_CENSORING = re.compile(r"(?i)cnsr|censor|(?<![a-z])cens(?![a-z])")


def recognise(heading: str, optional: str = "") -> tuple[str, int] | None:
    """The role that a heading names, and its rank: 0 for the role's own name.

    Of the `OPTIONAL` roles it knows only the one given. All headings with a remark rank alike,
    since the remark may be what tells them apart.
    """
    if not (found := _KNOWN.get(heading_key(heading))):
        found = _KNOWN.get(heading_key(_REMARK.sub("", clean(heading)[:200])))
        found = found and (found[0], _WITH_REMARK)
    return None if found and found[0] in OPTIONAL and found[0] != optional else found


def names_role(heading: str, role: str) -> bool:
    return (recognise(heading, role) or ("",))[0] == role


def may_identify(heading: str) -> bool:
    """Whether it may head patients' identifiers. Only the values can tell: a study_id may also be
    the study's."""
    return names_role(heading, "id") or bool(_IDENTIFIER.fullmatch(heading_key(heading)))


def marks_censoring(heading: str) -> bool:
    return bool(_CENSORING.search(heading))


def is_cnsr(heading: str) -> bool:
    return heading_key(heading) == "cnsr"
