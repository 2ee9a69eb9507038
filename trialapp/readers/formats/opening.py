"""A file's bytes as a `Table`. The format is known from the bytes, since names mislead."""

import hashlib
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from trialapp.errors import TrialError
from trialapp.readers import limits
from trialapp.readers.formats.decoding import unmarked_utf16
from trialapp.readers.formats.delimited import read_delimited
from trialapp.readers.reading import Reading
from trialapp.readers.table import Table

EXTENSIONS = ("csv", "tsv", "txt", "xlsx", "xlsm", "xls", "xpt", "sas7bdat", "dta", "sav", "zsav")

_WORKBOOK = "workbook"
_FORMATS = {
    _WORKBOOK: (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "an Excel workbook without a password"),
    "xport": (rb"HEADER RECORD\*{7}LIB", "a SAS transport file"),
    "sas7bdat": (rb"\0{12}\xc2\xea\x81\x60", "a SAS data set"),
    "dta": (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "a Stata data set"),
    "sav": (rb"\$FL[23]", "an SPSS data set"),
}
_OTHERS = {
    rb"%PDF": "a PDF document",
    rb"\x1f\x8b|BZh\d|\xfd7zXZ|7z\xbc\xaf": "a compressed file",
    rb"\*\*COMPRESSED\*\*": "a SAS CPORT file, which only SAS reads",
    rb"(\xef\xbb\xbf)?\s*<(?i:\?xml|!doctype|html|table)": "a web page or XML",
    rb"(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*[\"\\]": "JSON or RTF",
    rb"PAR1|\x89PNG|\xff\xd8\xff|SQLite format|RD[AXB]\d|(?s:.*)[\x01-\x08](?s:.*)[\x01-\x08]": (
        "no text and no table of a known kind"
    ),
}


def open_table(data: bytes, name: str, reading: Reading) -> Table:
    """Of ``reading`` it uses the sheet, the encoding, and the columns' names to find the header."""
    limits.check_size(name, len(data))
    kind = next((kind for kind, (mark, _) in _FORMATS.items() if re.match(mark, data)), None)
    if reading.sheet is not None and kind != _WORKBOOK:
        raise TrialError(f"A sheet is named (--sheet), but {name} is no workbook.")
    with ThreadPoolExecutor(1) as aside:
        digest = aside.submit(hashlib.sha256, data)
        table = _read_binary(data, name, kind, reading) if kind else _read_text(data, name, reading)
    return replace(table, sha256=digest.result().hexdigest())


def _read_text(data: bytes, name: str, reading: Reading) -> Table:
    wide = data.startswith((b"\xff\xfe", b"\xfe\xff")) or reading.encoding or unmarked_utf16(data)
    for mark, what in _OTHERS.items():
        if not wide and re.match(mark, data[:200]):
            raise TrialError(f"{name} is {what}. Save its table as CSV or xlsx.")
    return read_delimited(data, name, reading)


def _read_binary(data: bytes, name: str, kind: str, reading: Reading) -> Table:
    try:
        if kind == _WORKBOOK:
            from trialapp.readers.formats.workbook import read_workbook

            return read_workbook(data, name, reading)
        from trialapp.readers.formats.data_sets import read_data_set

        return read_data_set(data, name, kind, reading)
    except (TrialError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError:
        raise TrialError(f"{name} needs more memory than there is. Save it as CSV.") from None
    except BaseException as error:  # damage takes many forms, and a Rust panic is no Exception
        raise TrialError(
            f"{name} cannot be read as {_FORMATS[kind][1]}; it may be damaged ({error}). Save it "
            "again, or as CSV."
        ) from None
