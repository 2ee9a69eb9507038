"""Workbooks of Excel 2007 and later. Calamine reads the values, once `xlsx_scan` has let it."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, repeat
from typing import Any
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from trialapp.arrays import Ints
from trialapp.errors import TrialError
from trialapp.readers import limits
from trialapp.readers.formats.sheet import Sheet, shows_percent
from trialapp.readers.formats.xlsx_scan import Scan, pieces

_BUILT_IN_PERCENT = {"9", "10"}
_STRING_END = re.compile(rb"</(?:\w+:)?si\s*>|<(?:\w+:)?si\s*/>")


class Book:
    """``sheets`` says of each worksheet whether it is visible."""

    def __init__(self, data: bytes, name: str) -> None:
        self._archive, self._name = zipfile.ZipFile(io.BytesIO(data)), name
        self._files = {file.lower(): file for file in self._archive.namelist()}
        if sum(part.file_size for part in self._archive.infolist()) > limits.MAX_UNPACKED:
            raise TrialError(
                f"{name} unpacks to more than the limit of "
                f"{limits.MAX_UNPACKED // limits.MEGABYTE:,} MB. Save the sheet as CSV."
            )
        if "xl/workbook.xml" not in self._files:
            raise TrialError(
                f"{name} is an archive or a document, but no xlsx workbook. Unpack it, or save "
                "its table as xlsx or CSV."
            )
        self._facts, links = map(self._tree, ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        self._parts = {
            sheet.attrib["name"]: "xl/" + targets[value].removeprefix("/").removeprefix("xl/")
            for sheet in self._facts.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.attrib.items()
            if key.endswith("}id")
        }
        self._lengths = self._shared_lengths()
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def sheet(self, title: str, name: str) -> Sheet:
        # A library that cannot calculate leaves out a formula's result, or writes 0 and this mark.
        stale = self._says("calcPr", "fullCalcOnLoad")
        scan = Scan(name, self._lengths, self._percent_styles, stale=stale)
        with self._archive.open(self._parts[title]) as part:
            scan.run(part)
        sheet = self._book.get_sheet_by_name(title)
        merged = sheet.merged_cell_ranges or ()
        return Sheet(
            rows=_rows(sheet, scan.faults),
            merged=[(left, top, end) for (top, left), (end, right) in merged if left == right],
            hidden=scan.hidden,
            percent=scan.percent,
            from_1904=self._says("workbookPr", "date1904"),
        )

    def _tree(self, file: str) -> ElementTree.Element:
        if self._archive.getinfo(self._files[file]).file_size > limits.MAX_SETTINGS:
            raise TrialError(
                f"{self._name} has more than the limit of {limits.MAX_SETTINGS // limits.MEGABYTE} "
                "MB of styles or names. Save the sheet as CSV."
            )
        return ElementTree.fromstring(self._archive.read(self._files[file]))

    def _says(self, tag: str, setting: str) -> bool:
        return any(e.get(setting) in ("1", "true") for e in self._facts.iterfind(f"{{*}}{tag}"))

    @cached_property
    def _percent_styles(self) -> list[int]:
        if "xl/styles.xml" not in self._files:
            return []
        styles = self._tree("xl/styles.xml")
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        formats = {f.get("numFmtId") for f in own if shows_percent(f.get("formatCode", ""))}
        used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        return [at for at, style in used if style.get("numFmtId") in formats | _BUILT_IN_PERCENT]

    def _shared_lengths(self) -> Ints:
        """About how long each string is that the cells refer to by number."""
        lengths = [np.zeros(0, dtype=np.int64)]
        if file := self._files.get("xl/sharedstrings.xml"):
            with self._archive.open(file) as part:
                for piece in pieces(part, b"si>", self._name):
                    texts = _STRING_END.split(piece)[:-1]
                    lengths.append(np.array(list(map(len, texts)), np.int64) - len("<si><t></t>"))
                    limits.check_cells(self._name, sum(map(len, lengths)))
        return np.concatenate([*lengths, [0]]).clip(0)


def _rows(sheet: Any, faults: dict[int, dict[int, str]]) -> Iterator[list[object]]:
    """Calamine leaves out the empty columns on the left, and reads the faults as blanks."""
    left, (bottom, right) = [""] * (sheet.start or (0, 0))[1], sheet.end or (-1, -1)
    width = max([right, *(max(places) for places in faults.values())]) + 1
    below: Iterator[list[object]] = repeat([], max(faults, default=0) - bottom if faults else 0)
    for at, cells in enumerate(chain(sheet.iter_rows() if sheet.end else (), below)):
        row = cells if len(cells) == width else [*left, *cells, *[""] * width][:width]
        for place, fault in faults.get(at, {}).items():
            row[place] = fault
        yield row
