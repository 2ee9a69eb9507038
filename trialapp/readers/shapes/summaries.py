"""The outcomes in each row of a file of arms: as plain numbers, or as a paper's table has them."""

import re

import numpy as np
import pyarrow as pa

from trialapp.arrays import Flags, Floats, Ints
from trialapp.endpoints import Cohort, Endpoint
from trialapp.endpoints.cohorts import as_date
from trialapp.errors import TrialError
from trialapp.readers.cells import Column, is_missing, strings, value_key
from trialapp.readers.fields import Fields
from trialapp.readers.layout import states_se
from trialapp.readers.plausibility import codes
from trialapp.readers.reading import quoted
from trialapp.readers.roles import OUTCOME_ROLES, own_roles
from trialapp.readers.values import numbers

_COUNT = r"\d[\d.,' ]*?"
# 12/20, 12 (60%) or 12/20 (60.0)
_EVENTS = re.compile(
    rf"({_COUNT})(?: ?(?:/|of) ?({_COUNT}))?(?: ?[(\[] ?(\d+[.,]?\d*) ?%? ?[)\]])?"
)
_NONE = re.compile(r"0([.,]0+)?( ?(/|of) ?0)?( ?[(\[].*)?|#DIV/0!")
_RATE = re.compile(r"[%‰]|per ?cent|(?<![a-z])(pct|rates?|proportion|per ?\d)", re.IGNORECASE)
# 4.3 (0.77) or 4.3 ± 0.77
_MEAN = re.compile(r"(.+?) ?(?:\(|±|\+/-) ?(.+?) ?\)?")


def read_cohorts(fields: Fields, prefix: str, days: Ints, needed: Flags) -> list[Cohort | None]:
    """Each row's outcomes, or with the prefix "control_" its comparator's.

    A row that is not ``needed`` may leave them all blank.
    """
    asked = fields.reading.asked
    roles = asked.columns if asked and own_roles(asked) else (*OUTCOME_ROLES, "se")
    columns = {role: fields[prefix + role] for role in roles if prefix + role in fields}
    if not columns:
        return [None] * len(fields)
    blank = {role: column.absent() for role, column in columns.items()}
    present = needed | ~np.logical_and.reduce(list(blank.values()))
    if asked and own_roles(asked):
        return _plain_numbers(fields, asked, columns, days, present)
    n = np.full(len(fields), np.nan)
    if "n" in columns:
        n = numbers.counts(fields, columns["n"], strings(_sizes(columns["n"])), least=1)
    main = "mean" if "mean" in columns else "events"
    fields.problems.add(columns[main], present & blank[main], f"gives no {main}")
    if main == "mean":
        results = _means(fields, columns, n, present)
    else:
        n, results = _events(fields, columns["events"], n)
    unsized = present & np.isnan(n) & blank.get("n", ~blank[main])
    fields.problems.add(columns.get("n", columns[main]), unsized, "gives no number of patients")
    whole = present & ~np.isnan(n) & ~np.isnan(results[main])
    cohorts: list[Cohort | None] = [None] * len(fields)
    for at in np.flatnonzero(whole).tolist():
        values = {name: column[at].item() for name, column in results.items()}
        if main == "events":
            values["events"] = int(values["events"])
        elif n[at] == 1:
            values["sd"] = None
        cohorts[at] = Cohort(int(n[at]), enrolled=as_date(int(days[at])), **values)
    return cohorts


def without_patients(fields: Fields) -> Flags:
    """The rows that state no patients, and nothing else that a test could use."""

    def cells(role: str) -> list[str]:
        return fields[role].head(len(fields)) if role in fields else [""] * len(fields)

    sizes = _sizes(fields["n"]) if "n" in fields else [""] * len(fields)
    rows = zip(sizes, cells("events"), cells("control_n"), cells("control_events"), strict=True)
    empty = [
        (value_key(n) == "0" or (is_missing(n) and bool(re.match("0 ?(/|of) ?0", events))))
        and all(is_missing(cell) or _NONE.fullmatch(cell) for cell in (events, *comparator))
        for n, events, *comparator in rows
    ]
    return np.array([e and is_missing(p) for e, p in zip(empty, cells("p_value"), strict=True)])


def _sizes(column: Column) -> list[str]:
    return [re.sub(r"^[nN] ?= ?", "", text) for text in column.head(len(column))]


def _plain_numbers(
    fields: Fields, endpoint: Endpoint, columns: dict[str, Column], days: Ints, present: Flags
) -> list[Cohort | None]:
    """For fields that no paper's table has a form for. The endpoint checks each row."""
    read = {name: numbers.measurements(fields, column) for name, column in columns.items()}
    cohorts: list[Cohort | None] = [None] * len(fields)
    for at in np.flatnonzero(present).tolist():
        values = {name: x[at].item() for name, x in read.items() if not np.isnan(x[at])}
        try:
            cohorts[at] = endpoint.cohort(values | {"enrolled": as_date(int(days[at]))})
        except TrialError as error:
            fields.problems.add_rows(columns["n"].rows[[at]], f"is refused: {error}".rstrip("."))
    return cohorts


def _split(column: Column, pattern: re.Pattern[str]) -> list[pa.Array]:
    """The cells cut into the pattern's groups. One that does not match is all in the first."""
    texts = list(map(numbers.with_point, column.head(len(column))))
    whole = ("",) * (pattern.groups - 1)
    parts = [m.groups("") if (m := pattern.fullmatch(text)) else (text, *whole) for text in texts]
    return [strings(list(part)) for part in zip(*parts, strict=True)]


def _events(fields: Fields, column: Column, n: Floats) -> tuple[Floats, dict[str, Floats]]:
    count, total, share = _split(column, _EVENTS)
    events, stated = numbers.counts(fields, column, count), numbers.counts(fields, column, total, 1)
    add = fields.problems.add
    add(column, np.abs(stated - n) > 0, "has another number of patients than the column for n")
    n = np.where(np.isnan(n), stated, n)
    add(column, events > n, "is more events than there are patients")
    shares = [text.replace(",", ".") for text in share.to_pylist()]
    percent = np.array([float(text or "nan") for text in shares])
    last_digit = np.array([10.0 ** -len(text.partition(".")[2]) for text in shares])
    wrong = (np.abs(100 * events / n - percent) >= last_digit) & (events <= n)
    add(column, wrong, "has a percentage that is not its share of the patients")
    bare = not any(shares) and np.isnan(stated).all()
    if bare and _RATE.search(column.name) and not re.search(r"(?i)\b(n|no)\b", column.name):
        add(column, ~np.isnan(events), "is a percentage or a rate by its heading; give the count")
    if any(re.fullmatch(r"\d{4}-\d\d-\d\d|\d+-[A-Za-z]{3}", text) for text in count.to_pylist()):
        fields.problems.advise(
            "Excel turns a count such as 12/20 into a date. Put the events and the patients in "
            "two columns."
        )
    return n, {"events": events}


def _means(
    fields: Fields, columns: dict[str, Column], n: Floats, present: Flags
) -> dict[str, Floats]:
    column = columns.get("sd") or columns.get("se") or columns["mean"]
    centre, spread = columns["mean"].cells, column.cells
    if column is columns["mean"]:
        centre, spread = _split(column, _MEAN)
    mean = numbers.measurements(fields, columns["mean"], centre)
    codes.examine_numbers(fields, columns["mean"], mean)
    sd = numbers.measurements(fields, column, spread)
    absent = np.array(list(map(is_missing, spread.to_pylist())))
    what = "SE" if "se" in columns or ("sd" not in columns and states_se(column.name)) else "SD"
    fields.problems.add(column, present & absent & (n > 1), f"gives no {what}")
    flat = (sd < 0) | ((sd == 0) & (n > 1))
    fields.problems.add(column, flat, f"is no {what}: it must be above 0")
    if what == "SE":
        sd *= np.sqrt(n)
        note = f"Each SD is the standard error in {quoted(column.name)} times the square root of n."
        fields.notes += [note] * (note not in fields.notes)
    return {"mean": mean, "sd": sd}
