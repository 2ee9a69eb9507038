"""The columns of a time to an event, of supplied estimates, and of a look's fraction.

Their headings count only where those are asked for, or where the table could not be read otherwise,
so that no file changes its meaning.
"""

from collections.abc import Collection, Mapping

from trialapp.readers.reading import Reading
from trialapp.readers.roles import ESTIMATES, SHAPES, heading_key, marks_censoring
from trialapp.readers.table import Table

Fits = dict[str, list[str]]

_RATIOS = "ratio hr or rr irr hazardratio oddsratio riskratio rateratio relativerisk expcoef"
_ENDS = "ci{0} {0}ci {0} conf{0} {0}95 {0}95% {0}95ci {0}95%ci 95%ci{0} ci95{0} {0}cl {0}limit"
# For each role, the keys of its headings in ranks: one of an earlier rank is preferred.
_TIMED = {
    "time": (
        "time aval",
        "futime survtime survivaltime timetoevent eventtime followup followuptime tte ostime "
        "pfstime days weeks months duration",
    ),
    "outcome": ("cnsr outcome", "event", "status fustat delta dead died death"),
}
_ESTIMATED = {
    "estimate": ("estimate", f"est effect difference diff meandifference {_RATIOS}"),
    "se": ("se", "stderr stderror standarderror"),
    "ci_low": (f"{_ENDS.format('low')} {_ENDS.format('lower')} lcl",),
    "ci_high": (f"{_ENDS.format('high')} {_ENDS.format('upper')} ucl",),
    "df": ("df dof degreesoffreedom",),
}
_FRACTIONS = (
    "fraction informationfraction infofraction infofrac informationrate informationrates "
    "informationtime"
)


def staged(free: Collection[str], reading: Reading) -> Fits:
    """The column of each result's fraction, for a design with looks."""
    keys = " ".join(f"{key} {key}%" for key in _FRACTIONS.split())
    return _by_heading(free, {"fraction": (keys,)}, reading.columns) if reading.looks else {}


def timed(free: Collection[str], fits: Fits, chosen: Collection[str]) -> Fits:
    """The ``fits`` with a time, and whether it ended in the event, from the ``free`` columns."""
    found = _by_heading(free, _TIMED, chosen)
    taken = found.get("time", ())
    if "outcome" not in chosen and "outcome" not in found:
        others = [name for name in fits.get("outcome", ()) if name not in taken]
        found["outcome"] = others or list(filter(marks_censoring, free))
    return {role: names for role, names in (fits | found).items() if names}


def estimated(free: Collection[str], fits: Fits, reading: Reading) -> Fits | None:
    """The roles of a file of estimates, if this is one."""
    found = _by_heading(free, _ESTIMATED, reading.columns)
    asked = reading.shape == ESTIMATES or (not reading.shape and reading.columns.get("estimate"))
    rivals = {"p_value"} | (set() if reading.scale else {"outcome", "events", "mean", "count"})
    evident = "estimate" in found and not reading.shape and rivals.isdisjoint(fits)
    if not (asked or (evident and (reading.scale or len(found) > 1))):
        return None
    found |= fits
    # With both, the one that the user chose; else the standard error, which has more digits.
    if any(reading.columns.get(end) for end in ("ci_low", "ci_high")):
        idle = () if reading.columns.get("se") else ("se",)
    else:
        idle = ("ci_low", "ci_high") if "se" in found else ()  # type: ignore[assignment]
    return {role: found[role] for role in SHAPES[ESTIMATES] if role in found and role not in idle}


def names_a_ratio(heading: str) -> bool:
    return heading_key(heading) in _RATIOS.split()


def free_columns(table: Table, reading: Reading) -> list[str]:
    """Those that may be found a role: none that the user chose, nor that the design adjusts for."""
    taken = {table.match(name) for name in (*reading.columns.values(), *reading.keep) if name}
    own = {"arm", "outcome", "time"} - set(reading.columns)
    return [name for name in table.columns if name not in taken or heading_key(name) in own]


def _by_heading(
    free: Collection[str], known: Mapping[str, tuple[str, ...]], chosen: Collection[str]
) -> Fits:
    found = {}
    for role in (role for role in known if role not in chosen):
        ranks = ([n for n in free if heading_key(n) in keys.split()] for keys in known[role])
        if names := next(filter(None, ranks), None):
            found[role] = names
    return found
