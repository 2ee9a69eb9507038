"""Dates in their usual spellings. Whether the day or the month comes first is never assumed."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow.compute as pc

from trialapp.arrays import Ints
from trialapp.readers.cells import Column, is_missing, value_key
from trialapp.readers.fields import Fields
from trialapp.readers.plausibility import codes as placeholders
from trialapp.readers.reading import Question, quoted

ORDERS = {"dmy": "day first", "mdy": "month first"}
NO_DATE = 0
_LONG = 10_000

_MONTHS = "january february march april may june july august september october november december"
_MONTH = {
    name[:length]: number
    for number, name in enumerate(_MONTHS.split(), 1)
    for length in (3, 4, None)
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(,? |t|(?<=\d{4}):)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$"
)
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_CLEAR = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<y>\d{4})[-/.年] ?(?P<m>\d\d?|[a-z]+)[-/.月] ?(?P<d>\d\d?)[.日]?",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        rf"{_DAY}[-/. ]*(?:of )?(?P<m>[a-z]+)[-/., ]*{_YEAR}",
        rf"(?P<m>[a-z]+)[-/. ]*{_DAY}[-/., ]+{_YEAR}",
    )
]
_EITHER_WAY = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)", re.ASCII)
_FIRST, _LAST = date(1900, 1, 1).toordinal(), date(2200, 12, 31).toordinal()
# Excel's lower numbers are more likely to be counts, years or SAS's days since 1960.
_NUMBERED_DAYS = range(date(1970, 1, 1).toordinal(), date(2100, 1, 1).toordinal())


def days(fields: Fields, role: str) -> Ints:
    """Each row's date as an ordinal, or `NO_DATE` where it is missing or refused."""
    if role not in fields:
        return np.full(len(fields), NO_DATE, dtype=np.int64)
    column = _by_day(fields[role])
    values, codes = column.distinct
    texts = list(map(_date_part, values))
    order = _order(fields, role, texts)
    found = np.array([_ordinal(text, order, fields.table.day_zero) for text in texts])
    declared = {_ordinal(_date_part(text), order, None) for text in fields.reading.missing}
    absent = np.array(list(map(is_missing, values))) | np.isin(found, list(declared - {NO_DATE}))
    bad = (found == NO_DATE) & ~absent
    found[absent] = NO_DATE
    placeholders.examine_dates(fields, column, found)
    found[(found < _FIRST) | (found > _LAST)] = NO_DATE
    either = np.array([bool(order and _EITHER_WAY.fullmatch(text)) for text in texts])
    why = "is not a whole date from 1900 to 2200, such as 2025-03-01"
    fields.problems.add(column, column.having(bad & ~either), why)
    if order and either.any():
        why = f"is no date with the {ORDERS[order]}"
        fields.problems.add(column, column.having(bad & either), why)
        _check_half_converted(fields, column, found)
        if len(read := np.flatnonzero(either & (found != NO_DATE))):
            example = f"{quoted(values[read[0]])} is {date.fromordinal(found[read[0]]):%d %B %Y}"
            fields.notes.append(f"Dates in {quoted(column.name)} are {ORDERS[order]}: {example}.")
    ordinals: Ints = found[codes]
    return ordinals


def _by_day(column: Column) -> Column:
    """A long column with its times of day all made one, so that each day is read only once."""
    if len(column) < _LONG or not any(":" in text for text in column.head(100)):
        return column
    clock = r"([ T]|\d{4}:)\d\d?:\d\d(:\d\d([.,]\d+)?)?"
    return replace(column, cells=pc.replace_substring_regex(column.cells, clock, r"\100:00"))


def _date_part(value: str) -> str:
    return _TIME.sub("", _WEEKDAY.sub("", value_key(value)))


def _order(fields: Fields, role: str, texts: list[str]) -> str | None:
    """The user's answer, else the order that most of the telling values in the column show."""
    if fields.reading.dates or not any(map(_EITHER_WAY.fullmatch, texts)):
        return fields.reading.dates
    column = _by_day(fields.unfiltered(role))
    values, codes = column.distinct
    votes, doubtful = dict.fromkeys(ORDERS, 0), None
    for place, text in enumerate(map(_date_part, values)):
        if _EITHER_WAY.fullmatch(text):
            first, second = (_ordinal(text, order, None) for order in ORDERS)
            if (first == NO_DATE) != (second == NO_DATE):
                votes["mdy" if first == NO_DATE else "dmy"] += 1
            elif first != second and doubtful is None:
                doubtful = place, first, second
    if doubtful is None or any(votes.values()):
        return max(votes, key=lambda order: votes[order])
    place, *readings = doubtful
    words = [f"{date.fromordinal(day):%d %B %Y}".lstrip("0") for day in readings]
    raise Question(
        f"Row {column.rows[np.argmax(codes == place)]}, column {quoted(column.name)}: the date "
        f"{quoted(values[place])} may be {words[0]} or {words[1]}, and no other date in the "
        "column settles it. Is the day first, or the month?",
        "Give --dates dmy or --dates mdy.",
        "dates",
        {order: f"{ORDERS[order].capitalize()}: {words[i]}" for i, order in enumerate(ORDERS)},
    )


def _ordinal(text: str, order: str | None, zero: date | None) -> int:
    if zero and re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        ordinal = zero.toordinal() + int(text[:5])
        return ordinal if ordinal in _NUMBERED_DAYS else NO_DATE
    if order and (match := _EITHER_WAY.fullmatch(text)):
        parts = dict(zip(order, match.groups(), strict=True))
    elif match := next(filter(None, (pattern.fullmatch(text) for pattern in _CLEAR)), None):
        parts = match.groupdict()
    else:
        return NO_DATE
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 1900 if year >= 69 else 2000
    try:
        day = date(year, _MONTH.get(parts["m"]) or int(parts["m"]), int(parts["d"]))
    except ValueError:
        return NO_DATE
    fits = _FIRST <= day.toordinal() <= _LAST or year in placeholders.IMPOSSIBLE_YEARS
    return day.toordinal() if fits else NO_DATE


def _check_half_converted(fields: Fields, column: Column, found: Ints) -> None:
    """Excel, given dates in another country's order, turns those up to the 12th into wrong dates
    and leaves the others as text."""
    if column.stored is None:
        return
    codes = column.distinct[1]
    stored, typed = (
        [date.fromordinal(found[code]) for code in np.unique(codes[cells]) if found[code]]
        for cells in (column.stored, column.text())
    )
    swapped = any(day.day != day.month for day in stored) and all(day.day <= 12 for day in stored)
    if swapped and typed and all(day.day > 12 for day in typed):
        why = "is text, where every date up to the 12th of a month is stored as a date"
        fields.problems.add(column, column.text() & (found[codes] != NO_DATE), why)
        fields.problems.advise(
            "Excel has probably swapped the day and the month of the stored dates. Read the file "
            "that the workbook was made from, or enter the dates again."
        )
