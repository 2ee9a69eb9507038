"""Files that are within the limits on bytes and rows, read under a cap on memory."""

import zipfile
from collections import deque
from datetime import date

import pandas as pd
import pytest

from tests.capped import capped
from tests.readers.saving import read, refusal, workbook
from trialapp.readers import limits

LONG = "x" * 32_000
ROWS = 150_000
ARMS = [["arm", "n", "events"], ["Control", 62, 19], ["A", 20, 12]]


def sharing_a_text(path, *, merged):
    """The rows of a small workbook refer to one long string, or lie under one merged cell."""
    path.write_bytes(workbook({"S": [["p_value", "remark", LONG]]}))
    with zipfile.ZipFile(path) as small:
        parts = {name: small.read(name) for name in small.namelist()}
    strings = "".join(f"<si><t>{text}</t></si>" for text in ("p_value", "remark", LONG))
    remark = '<c r="B{0}" t="s"><v>2</v></c>'
    row = f'<row r="{{0}}"><c r="A{{0}}"><v>0.5</v></c>{"" if merged else remark}</row>'
    rows = [
        '<row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="s"><v>1</v></c></row>',
        f'<row r="2"><c r="A2"><v>0.5</v></c>{remark.format(2)}</row>',
        *map(row.format, range(3, ROWS + 2)),
    ]
    merge = f'<mergeCells><mergeCell ref="B2:B{ROWS + 1}"/></mergeCells>' * merged
    sheet = f"<worksheet><sheetData>{''.join(rows)}</sheetData>{merge}</worksheet>"
    parts |= {"xl/sharedStrings.xml": f"<sst>{strings}</sst>", "xl/worksheets/sheet1.xml": sheet}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        for name, part in parts.items():
            book.writestr(name, part)


def stata_sharing_a_text(path):
    frame = pd.DataFrame({"p_value": 0.5, "remark": pd.Series([LONG] * 10_000, dtype=object)})
    frame.to_stata(path, version=118, convert_strl=["remark"], write_index=False)


@pytest.mark.parametrize(
    "write",
    [
        lambda path: sharing_a_text(path, merged=False),
        lambda path: sharing_a_text(path, merged=True),
        stata_sharing_a_text,
    ],
    ids=["shared", "merged", "strL"],
)
def test_a_small_file_that_gives_every_row_one_long_text_is_refused(tmp_path, write):
    write(path := tmp_path / "file")
    done = capped("analyse", path)
    assert done.returncode == 2
    assert "more than the limit of 250,000,000 characters" in done.stderr


def test_a_stray_cell_is_named_before_the_sheet_is_loaded():
    data = workbook({"S": ARMS}, lambda sheet: sheet.cell(1_048_576, 38, "stray"))
    assert "row 1,048,576 and column AL" in refusal(data)


def test_as_many_p_values_as_a_file_may_have_are_printed(tmp_path):
    (path := tmp_path / "p.csv").write_bytes(b"p_value\n" + b"0.123456789012345\n" * 4_999_000)
    with (out := tmp_path / "out.csv").open("w") as file:
        done = capped("analyse", path, "--format", "csv", stdout=file)
    assert done.returncode == 0, done.stderr
    with out.open() as file:
        ((count, last),) = deque(enumerate(file), 1)
    out.unlink()
    assert count == 4_999_000
    assert last.startswith("4999000,Test 4999000,0.123456789012345,")


def test_too_many_cohorts_arms_or_kinds_of_event_are_refused(monkeypatch):
    many = range(100_001)
    assert "different values" in refusal("arm,outcome\n" + "".join(f"A,x{i}\n" for i in many))
    assert "at most 5,000" in refusal("arm,n,events\n" + "".join(f"A{i},2,1\n" for i in many))
    monkeypatch.setattr(limits, "MAX_COHORTS", 3)
    days = [f"{arm},2025-01-0{day},1,1\n" for arm in ("Control", "A") for day in (1, 2)]
    for header in ("arm,enrolled,n,events", "arm,enrolled,outcome,x"):
        assert "limit of 3 cohorts" in refusal(f"{header}\n{''.join(days)}")


def test_a_long_column_of_moments_is_read_by_its_days():
    forms = ("2025-03-01T{:02}:{:02}:07.5Z", "01MAR2025:{:02}:{:02}:00", "1 March 2025 {}:{:02} pm")
    moments = (forms[i % 3].format(i % 12, i % 60) for i in range(12_000))
    rows = (f"{('Control', 'A')[i % 2]},{i % 3 % 2},{moment}\n" for i, moment in enumerate(moments))
    (cohort,) = read("arm,outcome,enrolled\n" + "".join(rows)).arms[0].cohorts
    assert (cohort.n, cohort.enrolled) == (6_000, date(2025, 3, 1))
