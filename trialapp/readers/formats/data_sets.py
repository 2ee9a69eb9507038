"""The data sets of SAS (xpt and sas7bdat), Stata and SPSS. Their rows are numbered from 1."""

import io
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyreadstat

from trialapp.errors import TrialError
from trialapp.readers import limits
from trialapp.readers.cells import Column, clean
from trialapp.readers.reading import Reading
from trialapp.readers.table import Table

_XPT_RECORD = 80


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
    rows, columns = np.arange(height) + 1, {}
    for heading in list(values):
        cells = pa.array(values.pop(heading), from_pandas=True)
        stored = None if pa.types.is_string(cells.type) else np.ones(height, dtype=np.bool_)
        labels = meta.variable_value_labels.get(heading, {})
        columns[heading] = Column(
            heading,
            pc.fill_null(cells.cast(pa.string()), ""),
            rows,
            stored,
            {str(code).removesuffix(".0"): clean(label) for code, label in labels.items()},
        )
    return Table(name=name, columns=columns, excel_dates=False, undeclared=undeclared)


def _read(data: bytes, name: str, kind: str, encoding: str | None) -> tuple[dict[str, Any], Any]:
    read = getattr(pyreadstat, f"read_{kind}")
    options: dict[str, Any] = {"encoding": encoding, "output_format": "dict"}
    _, meta = read(io.BytesIO(data), metadataonly=True, **options)
    width = max(meta.number_columns, 1)
    # A transport file does not state its count of rows, but they all have one length.
    length = sum(meta.variable_storage_width.values()) if kind == "xport" else 0
    rows = (len(data) - data.find(b"HEADER RECORD*******OBS")) // length - 160 if length else 0
    limits.check_extent(name, meta.number_rows or rows, width, limits.MAX_STORED_CELLS)
    most = min(limits.MAX_ROWS, limits.MAX_STORED_CELLS // width)
    limit = {} if meta.number_rows else {"row_limit": most + 1}
    if kind == "dta":  # pyreadstat knows only a few of Stata's ways to display a date
        formats = set(filter(None, meta.original_variable_types.values()))
        for option, mark in (("extra_date_formats", "%-?t?d"), ("extra_datetime_formats", "%-?tc")):
            options[option] = [form for form in formats if re.match(mark, form)]
    found: tuple[dict[str, Any], Any] = read(io.BytesIO(data), **options, **limit)
    return found


def _check_transport(data: bytes, name: str) -> None:
    """ReadStat would take a cut file as whole, and a second data set as rows of the first."""
    if len(data) % _XPT_RECORD:
        raise TrialError(f"{name} is cut short or damaged. Copy or export it again.")
    if len(re.findall(rb"HEADER RECORD\*{7}MEMB", data)) > 1:
        raise TrialError(f"{name} holds several data sets. Export the one to read on its own.")
