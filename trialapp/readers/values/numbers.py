"""Numbers as people write them: with a decimal point or comma, and thousands set apart."""

import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trialapp import checks
from trialapp.arrays import Flags, Floats
from trialapp.readers.cells import Column, clean, flags, is_missing, strings
from trialapp.readers.fields import Fields
from trialapp.readers.problems import row_list
from trialapp.readers.reading import Question, quoted
from trialapp.readers.roles import COMPARATOR_ROLES, OUTCOME_ROLES, SE_ROLES

MARKS = {"point": ".", "comma": ","}
DECLARE = "A value that means no outcome can be declared missing (--missing VALUE)."
_LARGEST = 1e100
_SAMPLE = 1000
_OTHER_NUMBERS = ("p_value", "outcome", "time", "estimate", "ci_low", "ci_high")


def _pattern(mark: str, apart: str) -> str:
    whole = rf"[1-9][0-9]{{0,2}}(?:[{apart} '][0-9]{{3}})+|[0-9]+"
    return rf"^[+-]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?$"


_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = r"^[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?$"
_EITHER = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"  # 1,234 or 1.234
_P_VALUE = re.compile(r"(?:p ?)?(<=?|≤|>=?|≥|=|) ?(.*?) ?\**", re.IGNORECASE)
# Software writes ">0.99" for a p-value that rounds to 1. A lower limit such as >0.05 tells nothing.
_NEARLY_ONE = 0.9
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
# Raised digits fall to the line when copied, so "5 x 108" is no power of ten; "5 x 10-8" is.
_POWER = re.compile(r" ?[×xX*·⋅] ?10 ?(?:\^ ?[({]?([-−–+]?\d+)[)}]?|([-−–]\d+|[⁻⁺]?[⁰¹²³⁴-⁹]+))$")


def measurements(
    fields: Fields, column: Column, cells: pa.Array | None = None, *, whole: bool = False
) -> Floats:
    """The numbers of a column, or of ``cells`` cut from it; NaN where missing or refused."""
    cells = column.cells if cells is None else cells
    values = _cast(cells)
    if values is None or not _point_is_decimal(fields, column, cells):
        values, bad, cells = _parse(pc.utf8_trim_whitespace(cells))
        fields.problems.add(column, bad, "is not a number")
        if bad.any() and column.name == fields.layout.columns.get("outcome"):
            fields.problems.advise(DECLARE)
        _settle_thousands(fields, column, cells, values, whole)
    huge = (values > _LARGEST) | (values < -_LARGEST)
    fields.problems.add(column, huge, f"is larger than {_LARGEST:g}")
    values[huge] = np.nan
    return values


def counts(fields: Fields, column: Column, cells: pa.Array | None = None, least: int = 0) -> Floats:
    """As `measurements`, for whole numbers."""
    values = measurements(fields, column, cells, whole=True)
    bad = (values % 1 > 0) | (values < least) | (values > checks.MAX_COUNT)
    fields.problems.add(column, bad, f"is not a whole number from {least} to {checks.MAX_COUNT:,}")
    if column.percent is not None:
        shown = np.isin(column.rows, column.percent) & ~np.isnan(values) & ~bad
        fields.problems.add(column, shown, "is shown as a percentage; give the count")
    return np.where(bad, np.nan, values)


def p_values(fields: Fields, *, required: bool) -> tuple[Floats, Flags]:
    """The p-values, and which are given as "<p". In a p-value either mark is a decimal mark."""
    column = fields["p_value"]
    cells = pc.utf8_trim_whitespace(column.cells)
    values, below = _cast(cells), np.zeros(len(column), dtype=np.bool_)
    bad = below.copy()
    if values is None:
        values, bad, _ = _parse(cells)
        at = np.flatnonzero(bad)
        parts = [_P_VALUE.fullmatch(clean(text)) for text in cells.take(at).to_pylist()]
        values[at] = _parse(strings([part[2] if part else "" for part in parts]))[0]
        signs = np.array([part[1][:1] if part else "" for part in parts], dtype=str)
        below[at], over = np.isin(signs, ["<", "≤"]), at[np.isin(signs, [">", "≥"])]
        values[over] = np.where((values[over] >= _NEARLY_ONE) & (values[over] < 1), 1, np.nan)
        bad &= np.isnan(values)
        if len(over):
            fields.notes.append(f"Counted as 1: the p-value in {row_list(column.rows[over])}.")
    bad |= (values < 0) | (values > 1) | (below & (values == 0))
    fields.problems.add(column, bad, "is not a p-value: a number from 0 to 1, or as <0.001")
    if required:
        why = "is a missing p-value, and skipping it would move every later level"
        fields.problems.add(column, np.isnan(values) & ~bad, why)
    if zeros := int((values == 0).sum()):
        fields.warnings.append(
            f"{zeros:,} of the p-values are exactly 0, which meets any level. If they were "
            "rounded, as to 0.000, give them in full or as <0.001."
        )
    return values + 0.0, below


def plain(texts: list[str]) -> Floats:
    """NaN for what is no number. Either mark is a decimal mark."""
    return _parse(strings(texts))[0]


def are_numbers(texts: list[str]) -> bool:
    """Whether each is a number or is missing."""
    return not _parse(strings(texts))[1].any()


def _cast(cells: pa.Array) -> Floats | None:
    """The quick way, for a column of blanks and finite numbers as a program writes them."""
    try:
        values = cells.cast(pa.float64())
    except pa.ArrowInvalid:
        try:
            blank = pc.is_in(cells, strings(["", "NA", "."]))
            values = pc.if_else(blank, None, cells).cast(pa.float64())
        except pa.ArrowInvalid:
            return None
    if pc.all(pc.is_finite(values)).as_py() is False:
        return None
    found: Floats = values.to_numpy(zero_copy_only=False, writable=True)
    return found


def _point_is_decimal(fields: Fields, column: Column, cells: pa.Array) -> bool:
    if fields.reading.decimal:
        return fields.reading.decimal == "point"
    return not column.text().any() or _shown(cells[:_SAMPLE]) == {"."}


def _parse(cells: pa.Array) -> tuple[Floats, Flags, pa.Array]:
    """The values, which are no numbers, and the cells in ASCII. A lone mark counts as decimal."""
    plain = pc.match_substring_regex(cells, _PLAIN)
    pointed = pc.replace_substring(pc.if_else(plain, cells, None), ",", ".")
    values = pointed.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    bad, rest = np.zeros(len(cells), dtype=np.bool_), ~flags(plain)
    if rest.any():
        encoded = pc.dictionary_encode(cells.filter(rest))
        texts, codes = list(map(_ascii, encoded.dictionary.to_pylist())), encoded.indices.to_numpy()
        values[rest] = np.array(list(map(_number, texts)))[codes]
        bad[rest] = np.isnan(values[rest]) & ~np.array(list(map(is_missing, texts)))[codes]
        cells = pc.replace_with_mask(cells, pa.array(rest), strings(texts).take(codes))
    return values, bad, cells


def with_point(text: str) -> str:
    """The Lancet's raised decimal point on the line."""
    return re.sub(r"(?<=\d)[·⋅∙](?=\d)", ".", text)


def _ascii(text: str) -> str:
    text = _POWER.sub(lambda power: f"e{(power[1] or power[2]).translate(_RAISED)}", clean(text))
    text = with_point(text).replace("e–", "e-")
    if not re.search("[²³¹⁰-⁹]", text):  # a raised digit marks a footnote
        text = unicodedata.normalize("NFKC", text)
    return re.sub("^[−–](?=.)", "-", text).replace("−", "-").replace("’", "'")


def _number(text: str) -> float:
    if re.match(_PLAIN, text):
        return float(text.replace(",", "."))
    for mark, pattern in _WITH.items():
        if re.match(pattern, text):
            return float(re.sub(rf"[^{mark}0-9eE+-]", "", text).replace(",", "."))
    return np.nan


def _shown(cells: pa.Array) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    point, comma = (flags(pc.match_substring_regex(cells, _WITH[mark])) for mark in ".,")
    return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


def _settle_thousands(
    fields: Fields, column: Column, cells: pa.Array, values: Floats, whole: bool
) -> None:
    """Multiply out each 1,234 or 1.234 whose mark sets thousands apart."""
    at = np.flatnonzero(flags(pc.match_substring_regex(cells, _EITHER)) & column.text())
    if not len(at):
        return
    doubtful = cells.take(at)
    comma = flags(pc.match_substring(doubtful, ","))
    used = {mark for mark, found in ((",", comma.any()), (".", not comma.all())) if found}
    mark = MARKS.get(fields.reading.decimal or "") or _decimal_mark(fields, column, cells)
    if mark is None and len(used) == 1:
        if fields.table.separator == "," and (whole or used == {"."}):
            mark = "."
        elif whole and (values[at] % 1 > 0).any():
            mark = "." if used == {","} else ","
    if mark is None:
        text = doubtful[0].as_py()
        raise Question(
            f"Row {column.rows[at[0]]}, column {quoted(column.name)}: {quoted(text)} may have "
            "three decimals or be in the thousands, and no other number settles it. Which is the "
            "file's decimal mark?",
            "Give --decimal point or --decimal comma.",
            "decimal",
            {"point": "The point: 1,234.5", "comma": "The comma: 1.234,5"},
        )
    thousands = at[comma == (mark == ".")]
    values[thousands] = np.round(values[thousands] * 1000)


def _decimal_mark(fields: Fields, column: Column, cells: pa.Array) -> str | None:
    """The one mark that this column's text shows, or else the other columns of numbers."""
    marks = _shown(cells.filter(column.text()))
    if not marks:
        for role in (*OUTCOME_ROLES, *COMPARATOR_ROLES, *SE_ROLES, *_OTHER_NUMBERS):
            if role in fields:
                other = fields.unfiltered(role)
                marks |= _shown(pc.utf8_trim_whitespace(other.cells.filter(other.text())))
    return marks.pop() if len(marks) == 1 else None
