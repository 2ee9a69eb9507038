"""The data sets of SAS (xpt and sas7bdat), Stata and SPSS. Their rows are numbered from 1."""

import io
import math
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyreadstat

from trialapp.arrays import Ints
from trialapp.errors import TrialError
from trialapp.readers import limits
from trialapp.readers.cells import NO_VALUE, Column, clean, flags
from trialapp.readers.reading import Reading
from trialapp.readers.table import Table

_XPT_RECORD = 80
_DOUBLE = 8
# The families of formats that count days, and that count (milli)seconds. pyreadstat knows a few.
_SAS = (
    r"(?i)(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|(WORD|WEEK)DAT[EX]|NLDATE[A-Z]*"
    r"|[A-Z]{3}DF(DD|DE|MY|WDX|WKX)|([BE]|IS|ND)8601DA|JULIAN|MONYY|YYMON|MINGUO|NENGO)[\d.]*$",
    r"(?i)(DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX)|NLDATM[A-Z]*|[A-Z]{3}DFDT"
    r"|([BE]|IS|ND)8601(D[NTXZ]|LX))[\d.]*$",
)
_DATE_FORMATS = {
    "xport": _SAS,
    "sas7bdat": _SAS,
    "dta": ("%-?t?d", "%-?t[cC]"),
    "sav": (r"([AEJS]?DATE|MOYR|QYR|WKYR)\d*$", "DATETIME|YMDHMS"),
}


def read_data_set(data: bytes, name: str, kind: str, reading: Reading) -> Table:
    """``kind`` is xport, sas7bdat, dta or sav."""
    if kind == "xport":
        _check_transport(data, name)
    undeclared = None
    try:
        values, meta = _read(data, name, kind, reading.encoding)
    except (UnicodeError, pyreadstat.ReadstatError):
        if reading.encoding:
            raise
        (values, meta), undeclared = _read(data, name, kind, "cp1252"), data
    height = len(next(iter(values.values()), ()))
    limits.check_extent(name, height, len(values), limits.MAX_STORED_CELLS)
    if not height:
        raise TrialError(f"{name} has no rows.")
    rows = np.arange(height) + 1
    columns = {
        heading: _column(heading, values.pop(heading), rows, meta) for heading in list(values)
    }
    return Table(name=name, columns=columns, day_zero=None, undeclared=undeclared)


def _column(heading: str, values: list[Any], rows: Ints, meta: Any) -> Column:
    """What the file declares of a column's values is believed."""
    kind = meta.readstat_variable_types.get(heading)
    # The missing codes of SAS and Stata come as letters, in a column of numbers or dates.
    coded = np.zeros(len(rows), dtype=np.bool_)
    if heading in meta.missing_user_values:
        coded = np.array([type(value) is str for value in values])
        values = [None if type(value) is str else value for value in values]
    cells = pa.array(values, from_pandas=True)
    for span in meta.missing_ranges.get(heading, ()):
        with suppress(pa.ArrowNotImplementedError):  # a column with no value at all
            within = pc.and_(pc.greater_equal(cells, span["lo"]), pc.less_equal(cells, span["hi"]))
            coded |= flags(pc.fill_null(within, False))
    if pa.types.is_floating(cells.type) and kind == "float":
        cells = cells.cast(pa.float32())  # whose text is the 0.025 that was typed
    elif pa.types.is_floating(cells.type) and meta.file_format in ("xport", "sas7bdat"):
        cells = _as_typed(cells, meta.variable_storage_width.get(heading, _DOUBLE))
    labels = meta.variable_value_labels.get(heading, {})
    texts = pc.fill_null(cells.cast(pa.string()), "")
    return Column(
        heading,
        pc.if_else(coded, NO_VALUE, texts) if coded.any() else texts,
        rows,
        None if pa.types.is_string(cells.type) else np.ones(len(rows), dtype=np.bool_),
        {str(code).removesuffix(".0"): clean(label) for code, label in labels.items()},
    )


def _as_typed(cells: pa.Array, width: int) -> pa.Array:
    """SAS cuts a number short to its column's bytes. Restore the decimal that it stands for."""
    if not 2 < width < _DOUBLE:
        return cells
    bits = 8 * width - 12
    distinct, places = np.unique(cells.to_numpy(zero_copy_only=False), return_inverse=True)
    rounded = np.array([float(f"{x:.{int(bits * math.log10(2))}g}") for x in distinct.tolist()])
    cut = (distinct % 1 > 0) & (np.abs(rounded - distinct) <= np.abs(distinct) * 2.0**-bits)
    return pa.array(np.where(cut, rounded, distinct)[places], from_pandas=True)


def _read(data: bytes, name: str, kind: str, encoding: str | None) -> tuple[dict[str, Any], Any]:
    read = getattr(pyreadstat, f"read_{kind}")
    options: dict[str, Any] = {"encoding": encoding, "output_format": "dict"}
    _, meta = read(io.BytesIO(data), metadataonly=True, **options)
    width = max(meta.number_columns, 1)
    # A transport file does not state its count of rows, but they all have one length.
    length = sum(meta.variable_storage_width.values()) if kind == "xport" else 0
    rows = (len(data) - data.find(b"HEADER RECORD*******OBS")) // length - 160 if length else 0
    limits.check_extent(name, meta.number_rows or rows, width, limits.MAX_STORED_CELLS)
    _check_text(data, name, partial(read, **options), meta)
    if not meta.number_rows:
        options["row_limit"] = min(limits.MAX_ROWS, limits.MAX_STORED_CELLS // width) + 1
    if kind != "xport":
        options["user_missing"] = True
    formats = set(filter(None, meta.original_variable_types.values()))
    days, moments = ([f for f in formats if re.match(mark, f)] for mark in _DATE_FORMATS[kind])
    dates = {"extra_date_formats": days, "extra_datetime_formats": moments}
    try:
        values, meta = read(io.BytesIO(data), **options, **dates)
    except OverflowError:  # some column's numbers are no dates, whatever its format says
        values, meta = read(io.BytesIO(data), **options)
    return values, meta


def _check_text(data: bytes, name: str, read: Callable[..., Any], meta: Any) -> None:
    """Stata's rows may share one long text, and a zsav file packs it away. Where the texts might
    pass the limit, add them up first, in as many rows at a time as cannot."""
    texts = [column for column, kind in meta.readstat_variable_types.items() if kind == "string"]
    widest = sum(meta.variable_storage_width[t] for t in texts) if data.startswith(b"$FL3") else 0
    if data.startswith(b"<stata_dta>") and (table := data.rfind(b"<strls>")) >= 0:
        order: Literal["big", "little"] = "big" if b"<byteorder>MSF" in data[:80] else "little"
        place = rb"GSO.{%d}[\x81\x82](.{4})" % (8 if b"<release>117" in data[:80] else 12)
        lengths = re.compile(place, re.DOTALL).findall(data, table)
        widest = len(texts) * max((int.from_bytes(size, order) for size in lengths), default=0)
    step, rows = max(limits.MAX_TEXT // max(widest, 1), 1), meta.number_rows or limits.MAX_ROWS
    size = 0
    for start in range(0, rows, step) if step < rows else ():
        block, _ = read(io.BytesIO(data), usecols=texts, row_offset=start, row_limit=step)
        if not any(block.values()):
            return
        size += sum(len(text or "") for column in block.values() for text in column)
        limits.check_text(name, size)


def _check_transport(data: bytes, name: str) -> None:
    """ReadStat would take a cut file as whole, and a second data set as rows of the first."""
    if len(data) % _XPT_RECORD:
        raise TrialError(f"{name} is cut short or damaged. Copy or export it again.")
    if len(re.findall(rb"HEADER RECORD\*{7}MEMB", data)) > 1:
        raise TrialError(f"{name} holds several data sets. Export the one to read on its own.")
