"""The shapes of file, the roles of their columns, and the headings by which each is known."""

import re
import unicodedata
from typing import NamedTuple

from trialapp.endpoints import Endpoint
from trialapp.readers.cells import clean

ARMS, PATIENTS, P_VALUES = "arms", "patients", "p-values"

OUTCOME_ROLES = ("n", "events", "mean", "sd")
COMPARATOR_ROLES = tuple(f"control_{role}" for role in OUTCOME_ROLES)
DATE_ROLES = ("enrolled", "opened", "closed", "date")
SUPPLIED_ROLES = ("p_value", "direction")
# Files with such a column were read without it, and must keep their meaning.
ONLY_IF_CHOSEN = ("direction",)
SHAPES = {
    ARMS: ("arm", *OUTCOME_ROLES, *DATE_ROLES, "batch", *SUPPLIED_ROLES, *COMPARATOR_ROLES),
    PATIENTS: ("arm", "outcome", "id", "enrolled"),
    P_VALUES: ("p_value", "arm", "id", "date", "batch", "lags", "direction"),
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
    "sd": Role("Standard deviation", ("std stdev stddev standarddeviation",)),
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
for _name in OUTCOME_ROLES:
    _words = [_name, *{"n": _SIZES, "events": _EVENTS}.get(_name, "").split()]
    _keys = (
        f"{side}{word} {word}{side}"
        for word in _words
        for side in ("control", "ctrl", "comparator", "placebo")
    )
    ROLES[f"control_{_name}"] = Role(
        f"Own comparator: {ROLES[_name].title.lower()}", (" ".join(_keys),)
    )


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
    known = {role: ROLES[role] for role in SHAPES[shape]}
    return known | own_roles(endpoint) if shape == ARMS else known


def heading_key(heading: str) -> str:
    """A heading without its case, spaces and punctuation."""
    folded = unicodedata.normalize("NFKC", clean(heading)).casefold()
    return re.sub(r"[^\w%]|_", "", folded)


_KNOWN = {
    key: (name, rank)
    for name, role in ROLES.items()
    if name not in ONLY_IF_CHOSEN
    for rank, keys in enumerate((heading_key(name), *role.synonyms))
    for key in keys.split()
}
# A unit or a remark after the name, as in "Mean (kg)" or "Deaths, n (%)".
_REMARK = re.compile(r"(,\s*|\s+)(n|no\.?)\s*(/\s*n\s*)?(\(%\))?$|\s*[(\[（].*$", re.IGNORECASE)
_WITH_REMARK = 10


def recognise(heading: str) -> tuple[str, int] | None:
    """The role that a heading names, and its rank: 0 for the role's own name.

    All headings with a remark rank alike, since the remark may be what tells them apart.
    """
    if found := _KNOWN.get(heading_key(heading)):
        return found
    found = _KNOWN.get(heading_key(_REMARK.sub("", clean(heading)[:200])))
    return found and (found[0], _WITH_REMARK)
