"""Which shape a table has, and which of its columns plays each role."""

import re
from dataclasses import dataclass
from itertools import filterfalse

from trialapp import checks, endpoints
from trialapp.endpoints import EVENTS, MEASUREMENTS, TIMES, Endpoint
from trialapp.errors import TrialError
from trialapp.readers import model_roles, roles
from trialapp.readers.reading import Question, Reading, listed, quoted
from trialapp.readers.roles import (
    ARMS,
    ESTIMATES,
    P_VALUES,
    PATIENTS,
    ROLES,
    SHAPES,
    Role,
    heading_key,
)
from trialapp.readers.table import Table
from trialapp.readers.tallies import holds_counts, is_tally

_FRACTION = re.compile(r"[\d., ]+(/| of )[\d., ]+(\(.*\))?")
_SAMPLE = 50
_LAST_RANK = 99
_DAY_NUMBERS = 25_569  # from here on, a number in a column of dates is Excel's for a day
_SE = r"(?<![a-z])(s\.?e\.?m?|std?\W*err\w*|standard.error)(?![a-z])"
_SUMMARIES = {
    "mean": re.compile("(?i)(?<![a-z])(mean|average)"),
    "sd": re.compile(r"(?i)(?<![a-z])(sd|std|stdev|standard deviation)(?![a-z])"),
}


@dataclass(frozen=True)
class Layout:
    """``columns`` maps roles to columns; ``rivals`` has the roles that several columns fit."""

    shape: str
    columns: dict[str, str]
    rivals: dict[str, list[str]]


def suggest(table: Table, reading: Reading) -> Layout:
    """The layout as far as the headings and the user's choices show it."""
    chosen = {role: name and table.match(name) for role, name in reading.columns.items()}
    ranked: dict[str, dict[int, list[str]]] = {}
    free = model_roles.free_columns(table, reading)
    for name in free:
        found = roles.recognise(name)
        if found and name not in chosen.values():
            role, rank = found
            if role == "outcome" and _holds_fractions(table, name):
                role = "events"
            if role == "enrolled" and _counts_patients(table, name):
                role, rank = "n", _LAST_RANK
            if re.search(r" \(column [A-Z]+\)$", name):  # a repeated heading is as good a match
                rank = (roles.recognise(name.rpartition(" (column")[0]) or found)[1]
            ranked.setdefault(role, {}).setdefault(rank, []).append(name)
    fits = {role: ranks[min(ranks)] for role, ranks in ranked.items() if role not in chosen}
    own = {role: table.match(role) for role in roles.own_roles(reading.asked)}
    fits |= {role: [name] for role, name in (own | chosen).items() if name}
    fits |= model_roles.staged(free, reading)
    with_means = fits | {"mean": both} if (both := list(filter(states_se, free))) else fits
    if estimates := model_roles.estimated(free, with_means, reading):
        return _layout(ESTIMATES, estimates)
    if reading.asked and reading.asked.holds == TIMES:
        fits = model_roles.timed(free, fits, chosen)
    if "count" not in chosen and reading.shape != ARMS:
        fits |= _count(table, fits, reading)
    shape = reading.shape or _shape(table, fits, {role for role in chosen if chosen[role]})
    if not reading.shape and reading.as_rows and {"outcome", "time"} & set(fits):
        shape = PATIENTS
    elif shape == ARMS and "p_value" in fits and reading.asked and reading.asked.needs_rows:
        shape = reading.shape or P_VALUES
    # A heading such as "response" or "deaths" serves for a count and for one patient's outcome.
    wanted, other = ("events", "outcome") if shape == ARMS else ("outcome", "events")
    if other in fits and not {wanted, "mean"} & {*fits, *chosen} and other not in chosen:
        fits[wanted] = fits[other]
    for rival, needed in (("events", ("mean", "sd")), ("mean", ("events",))):
        if chosen.get(rival) or (
            rival in fits and reading.asked and rival in reading.asked.columns
        ):
            dropped = {*needed, *(f"control_{role}" for role in needed)} - set(chosen)
            fits = {role: names for role, names in fits.items() if role not in dropped}
    fits = {role: fits[role] for role in roles.roles_of(shape, reading.asked) if role in fits}
    if "p_value" not in fits and "fraction" not in chosen:  # outcomes tell their own
        fits.pop("fraction", None)
    if shape == ARMS and "se" in roles.roles_of(shape, reading.asked):
        fits = _with_standard_errors(table, fits, set(chosen))
    return _layout(shape, fits | _other_summaries(table, fits, set(chosen)))


def _layout(shape: str, fits: dict[str, list[str]]) -> Layout:
    return Layout(
        shape,
        {role: names[0] for role, names in fits.items() if len(names) == 1},
        {role: names for role, names in fits.items() if len(names) > 1},
    )


def choose(table: Table, reading: Reading) -> Layout:
    """The whole layout, or a question on the first role that is not settled."""
    known = ROLES | roles.MODEL_ROLES | roles.own_roles(reading.asked)
    for role, name in reading.columns.items():
        checks.choice("The role of a column", role, known)
        if name:
            table.find(name)
    layout = suggest(table, reading)
    columns = layout.columns
    for role, name in reading.columns.items():
        if name and role == "time" and layout.shape == PATIENTS and role not in columns:
            timed = endpoints.holding(TIMES).name
            raise TrialError(f"The role time needs the endpoint {timed} (--endpoint {timed}).")
        if name and role not in columns:
            raise TrialError(
                f"{table.name} is read as a file of {layout.shape}, which has no role {role}. "
                f"Its roles are {', '.join(roles.roles_of(layout.shape, reading.asked))}."
            )
    for role, names in layout.rivals.items():
        raise _ask(
            role, names, f"Several columns may hold the {_words(known[role])}: {listed(names)}."
        )
    for role, name in columns.items():
        if twin := next((o for o in columns if o != role and columns[o] == name), None):
            raise TrialError(f"The column {quoted(name)} cannot be both {role} and {twin}.")
    if {"se", "ci_low"} <= columns.keys() or {"se", "ci_high"} <= columns.keys():
        raise TrialError(
            "An estimate takes its standard error or its interval. Choose one of them."
        )
    if "fraction" in columns and layout.shape == ARMS and "p_value" not in columns:
        raise TrialError(
            f"The role fraction is for supplied results, and {table.name} has none. Outcomes get "
            "theirs from the planned size."
        )
    for role in roles.SE_ROLES:
        if role in columns and (rival := role.replace("se", "sd")) in columns:
            raise TrialError(f"The role {role} takes the place of {rival}. Choose one of them.")
    if "events" in columns and "mean" in columns:
        counted, measured = (endpoints.holding(kind).name for kind in (EVENTS, MEASUREMENTS))
        raise Question(
            f"{table.name} has both events, in {quoted(columns['events'])}, and means, in "
            f"{quoted(columns['mean'])}. Which is the outcome?",
            f"Give --endpoint {counted} or --endpoint {measured}.",
            "endpoint",
            {counted: "The events", measured: "The means"},
        )
    if lacking := [role for role in _required(table, layout, reading.asked) if role not in columns]:
        needs = (
            "A file needs arm, n and events; or arm, n, mean and sd; or arm and outcome for each "
            "patient; or p_value."
        )
        if layout.shape == ESTIMATES:
            needs = "A file of estimates needs arm and estimate, with se or ci_low and ci_high."
        elif reading.asked and reading.asked.holds == TIMES:
            needs = "A time to an event needs arm, time and outcome for each patient."
        elif lacking[0].endswith("sd"):
            needs += " A standard error may take the place of sd, as the role se."
        known |= roles.roles_of(layout.shape, reading.asked)
        text = f"No column of {table.name} is known to hold the {_words(known[lacking[0]])}."
        raise _ask(lacking[0], list(table.columns), text, f"{needs} ")
    return layout


def states_sd(heading: str) -> bool:
    """Whether a column of means, such as "Mean (SD)", says that it holds the SDs too."""
    return heading_key(heading).endswith("sd")


def states_se(heading: str) -> bool:
    """As `states_sd`, for "Mean ± SE"."""
    return bool(re.search(rf"(?i)(mean|average).*{_SE}\W*$", heading[:200]))


def is_se(heading: str) -> bool:
    """Whether a column's heading says that it holds standard errors, as "SE of change" does."""
    named = any(roles.names_role(heading, role) for role in roles.SE_ROLES)
    rest, found = re.subn(f"(?i){_SE}", " ", heading)
    return named or (found > 0 and not _SUMMARIES["sd"].search(rest))


def _counts_patients(table: Table, name: str) -> bool:
    """Whether a column such as "Randomised" has each arm's number of patients, and no dates."""
    arms = [c.head(_SAMPLE) for n, c in table.columns.items() if roles.names_role(n, "arm")]
    if not arms or len(set(arms[0])) < len(arms[0]) or not holds_counts(table.columns[name]):
        return False
    digits = (re.sub(r"[.,]0$|\D", "", text)[:12] for text in table.columns[name].head(_SAMPLE))
    return not all(1990 <= n <= 2100 or n >= _DAY_NUMBERS for n in map(int, filter(None, digits)))


def _count(table: Table, fits: dict[str, list[str]], reading: Reading) -> dict[str, list[str]]:
    """The column that says how many patients each row stands for, if heading and content agree."""
    found = {role: names[0] for role, names in fits.items() if role in SHAPES[PATIENTS]}
    if "events" in fits and not {"outcome", "n"} & set(fits):
        found["outcome"] = fits["events"][0]
    elif "outcome" not in found or "events" in fits:
        return {}
    if {"mean", "p_value"} & set(fits):
        return {}
    named = [name for name in table.columns if roles.names_role(name, "count")]
    # Beside n, a filter may leave one row an arm, whose outcome is then its number of events.
    if not (reading.where and holds_counts(table.columns[found["outcome"]])):
        named += fits.get("n", ())
    tallies = [name for name in named if is_tally(table, name, found)]
    return {"count": tallies} if tallies else {}


def _with_standard_errors(
    table: Table, fits: dict[str, list[str]], chosen: set[str]
) -> dict[str, list[str]]:
    """A standard error serves where the user chooses it, or where the means have no SD."""
    fits = dict(fits)
    unused = [name for name in table.columns if not any(name in names for names in fits.values())]
    if not {"mean", "events"} & {*fits, *chosen} and (both := list(filter(states_se, unused))):
        fits["mean"] = both
    for mean, sd, se in ((p + "mean", p + "sd", p + "se") for p in ("", "control_")):
        if se in fits and sd not in chosen:
            fits.pop(sd, None)
        lacking = mean in fits and sd not in fits and not any(map(states_sd, fits[mean]))
        if lacking and se not in chosen:
            fits |= {se: found} if (found := [n for n in unused if roles.names_role(n, se)]) else {}
    return fits


def _other_summaries(
    table: Table, fits: dict[str, list[str]], chosen: set[str]
) -> dict[str, list[str]]:
    """Rivals for the mean and the SD, lest one variable's mean be paired with another's SD."""
    own = {role: fits[role] for role in _SUMMARIES if role in fits}
    if all(heading_key(name) == role for role, names in own.items() for name in names):
        return {}
    unused = [name for name in table.columns if not any(name in names for names in fits.values())]
    return {
        role: [*names, *filter(_SUMMARIES[role].search, filterfalse(is_se, unused))]
        for role, names in own.items()
        if role not in chosen
    }


def _shape(table: Table, fits: dict[str, list[str]], chosen: set[str]) -> str:
    if "outcome" in chosen or "count" in fits:
        return PATIENTS
    counted = "n" in fits or any(_holds_fractions(table, n) for n in fits.get("events", ()))
    if "p_value" in fits:
        outcomes = counted and {"events", "mean"} & set(fits) and "arm" in fits
        return ARMS if outcomes or chosen - set(SHAPES[P_VALUES]) else P_VALUES
    if counted or "mean" in fits or chosen - set(SHAPES[PATIENTS]):
        return ARMS
    # Without n, events are a patient's own only where arms repeat.
    arms = [table.columns[name].head(_SAMPLE) for name in fits.get("arm", ())]
    if "events" in fits and arms and len(set(arms[0])) == len(arms[0]):
        return ARMS
    return PATIENTS if arms or len(table.columns) > 1 else P_VALUES


def _required(table: Table, layout: Layout, asked: Endpoint | None) -> list[str]:
    if layout.shape == ESTIMATES:
        ends = not {"ci_low", "ci_high"}.isdisjoint(layout.columns)
        return ["arm", "estimate", *(["ci_low", "ci_high"] if ends else ["se"])]
    if layout.shape == PATIENTS:
        return [
            role for role in ("arm", "outcome", "time") if role in roles.roles_of(PATIENTS, asked)
        ]
    if layout.shape == P_VALUES:
        return ["p_value"]
    if asked and asked.needs_rows:
        raise TrialError(
            f"{table.name} seems to have a row for each arm, and totals cannot hold {asked.holds}. "
            "Give a row for each patient, or each arm's estimate."
        )
    columns, needed = layout.columns, ["arm"]
    own = any(role.startswith("control_") for role in columns)
    for prefix in ("", "control_") if own else ("",):
        if asked and roles.own_roles(asked):
            needed += [prefix + name for name in asked.columns]
        elif "mean" in columns or ("sd" in columns and "events" not in columns):
            needed += [f"{prefix}n", f"{prefix}mean"]
            means = columns.get(f"{prefix}mean", "")
            if not (states_sd(means) or states_se(means) or f"{prefix}se" in columns):
                needed.append(f"{prefix}sd")
        else:
            events = columns.get(f"{prefix}events")
            if not (events and _holds_fractions(table, events)):
                needed.append(f"{prefix}n")
            needed.append(f"{prefix}events")
    return needed


def _holds_fractions(table: Table, name: str) -> bool:
    return any(map(_FRACTION.fullmatch, table.columns[name].head(_SAMPLE)))


def _words(role: Role) -> str:
    return role.title.lower().replace("own comparator:", "own comparator's")


def _ask(role: str, names: list[str], text: str, needs: str = "") -> Question:
    flags = f"{needs}Give --column {role}=NAME with one of {listed(names)}."
    return Question(text, flags, "columns", names, role)
