"""Each format read back by a library other than the one that wrote it, where there is one."""

import csv
import io
import re
import subprocess
from html.parser import HTMLParser

import docx
import openpyxl
import pypdf

from tests.support import program, unavailable


def pdf_pages(data):
    return [spaced(page.extract_text()) for page in pypdf.PdfReader(io.BytesIO(data)).pages]


def word(data):
    return docx.Document(io.BytesIO(data))


def workbook(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def sheet_rows(sheet):
    """A table's rows as dicts. Its header is on the fourth row."""
    header, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


def csv_rows(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


class Page(HTMLParser):
    """An HTML file's text outside scripts and styles, and its tags."""

    def __init__(self, data):
        super().__init__()
        self.texts, self.tags = [], []
        self.feed(data.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        if self.cdata_elem not in ("script", "style"):
            self.texts.append(text)


def spaced(text):
    return re.sub(r"\s+", " ", text)


def text_of(extension, data):
    """All the text of a report, in its order and with single spaces."""
    if extension == "pdf":
        parts = pdf_pages(data)
    elif extension == "docx":
        parts = [paragraph.text for paragraph in word(data).element.body.xpath(".//w:p")]
    elif extension == "xlsx":
        rows = (row for sheet in workbook(data) for row in sheet.values)
        parts = [str(value) for row in rows for value in row if value is not None]
    elif extension == "html":
        parts = Page(data).texts
    else:
        parts = [data.decode("utf-8-sig")]
    return spaced(" ".join(parts))


def run_r(script, folder):
    """The script under Rscript, with no package but those of base R that it needs."""
    path = folder / "check.R"
    path.write_bytes(script)
    command = [program("Rscript"), "--vanilla", "--default-packages=stats,utils", str(path)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, check=False)
    if lacking := re.search(r"there is no package called .(\w+)", done.stdout + done.stderr):
        unavailable(f"R's package {lacking[1]}")
    return done
