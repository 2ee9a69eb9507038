"""Random trials, written in random dialects, are read back as they were made."""

import csv
import statistics
from collections import defaultdict
from datetime import date
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.saving import data_set, delimited, old_workbook, read, workbook
from tests.support import AWKWARD_NAMES

NAMES = ["A", "NA", "007", "Drug, 5 mg", "Low; slow", "Café", "1.50", *AWKWARD_NAMES]
DAYS = st.dates(date(2001, 1, 1), date(2040, 12, 31))
HUNDREDTHS = st.integers(-999_999, 999_999).map(lambda x: x / 100)
DATE_FORMS = {
    "%Y-%m-%d": None,
    "%Y/%m/%d 00:00:00": None,
    "%d%b%Y": None,
    "%d %B %Y": None,
    "%b %d, %Y": None,
    "%d/%m/%Y": "dmy",
    "%d.%m.%y": "dmy",
    "%m/%d/%Y": "mdy",
    "serial": None,
}


@st.composite
def dialects(draw, kinds=("text", "text", "text", "xlsx", "xls", "dta", "sav", "xport")):
    return SimpleNamespace(
        kind=draw(st.sampled_from(kinds)),
        separator=draw(st.sampled_from(",;\t|")),
        encoding=draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])),
        newline=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        marks=draw(st.sampled_from([".", ",", ".,", ",.", ", "])),  # decimal, then thousands
        dates=draw(st.sampled_from(list(DATE_FORMS))),
        truth=draw(st.sampled_from([("no", "yes"), ("N", "Y"), ("FALSE", "TRUE"), (0, 1)])),
        case=draw(st.sampled_from([str, str.upper, str.title])),
        padding=draw(st.sampled_from(["{}", " {} ", "{}\u00a0"])),
        title=draw(st.booleans()),
        footnote=draw(st.booleans()),
        gaps=draw(st.booleans()),
    )


def as_text(value, way):
    if isinstance(value, date):
        serial = (value - date(1899, 12, 30)).days
        return str(serial) if way.dates == "serial" else value.strftime(way.dates)
    if isinstance(value, str):
        return value
    marks = {ord("."): way.marks[0], ord(","): way.marks[1:]}
    return f"{value:,}".translate(marks)


def saved(header, rows, way):
    """What is read from the rows once they are saved in this way."""
    rows = [[way.truth[x] if isinstance(x, bool) else x for x in row] for row in rows]
    if way.kind in ("dta", "sav", "xport"):
        return read(data_set(way.kind, [list(map(way.case, header)), *rows]))
    if way.kind == "text":
        rows = [[as_text(value, way) for value in row] for row in rows]
    rows = [list(map(way.case, header)), *rows]
    rows = [[way.padding.format(x) if isinstance(x, str) else x for x in row] for row in rows]
    if way.gaps:
        rows = [["", *row[:1], "", *row[1:]] for row in rows]
        rows.insert(2, [""] * len(rows[0]))
    rows = [["Results of the trial"], []] * way.title + rows
    rows += [[], ["Source: the unit's database, locked on Friday."]] * way.footnote
    if way.kind != "text":
        return read((workbook if way.kind == "xlsx" else old_workbook)({"Data": rows}))
    try:
        data = delimited(rows, way.separator, way.encoding, way.newline, way.quoting)
    except UnicodeEncodeError:
        data = delimited(rows, way.separator, "utf-8", way.newline, way.quoting)
    # The two answers that a file cannot always give by itself.
    decimal = "point" if way.marks[0] == "." else "comma"
    return read(data, dates=DATE_FORMS[way.dates], decimal=decimal)


def cohorts(contents):
    return {
        (arm.name, cohort.enrolled): cohort
        for arm in (*contents.controls, *contents.arms)
        for cohort in arm.cohorts
    }


def arm_names():
    return st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True)


@settings(max_examples=100)
@given(st.data(), dialects(), st.booleans())
def test_cohorts_are_read_back(data, way, binary):
    rows = []
    for arm in ["Control", *data.draw(arm_names())]:
        for day in data.draw(st.lists(DAYS, min_size=1, max_size=3, unique=True)):
            n = data.draw(st.integers(2, 30_000))
            spread = st.integers(1, 999_999).map(lambda x: x / 100)
            results = [st.integers(0, n)] if binary else [HUNDREDTHS, spread]
            rows.append([arm, day, n, *map(data.draw, results)])
    names = ["n", "events"] if binary else ["n", "mean", "sd"]
    found = cohorts(saved(["arm", "enrolled", *names], rows, way))
    assert {key: [getattr(c, name) for name in names] for key, c in found.items()} == {
        (arm, day): pytest.approx(values, rel=1e-15) for arm, day, *values in rows
    }


@settings(max_examples=100)
@given(st.data(), dialects(), st.booleans())
def test_patients_are_read_back_as_cohorts_in_any_order(data, way, binary):
    days = st.sampled_from(data.draw(st.lists(DAYS, min_size=1, max_size=3)))
    outcome = st.booleans() if binary else HUNDREDTHS
    patients = [("Control", data.draw(days), x) for x in ([True] if binary else [0.25, 3.5, 7.75])]
    for arm in ["Control", *data.draw(arm_names())]:
        patients += data.draw(st.lists(st.tuples(st.just(arm), days, outcome), min_size=2))
    rows = [[f"P{i}", *patient] for i, patient in enumerate(patients)]
    header = ["id", "arm", "enrolled", "outcome"]
    contents = saved(header, rows, way)

    values = defaultdict(list)
    for arm, day, value in patients:
        values[arm, day].append(value)
    found = cohorts(contents)
    assert {key: cohort.n for key, cohort in found.items()} == {
        k: len(v) for k, v in values.items()
    }
    for key, own in values.items():
        if binary:
            assert found[key].events == sum(own)
        else:
            sd = statistics.stdev(own) if own[1:] else None
            assert (found[key].mean, found[key].sd) == pytest.approx((statistics.mean(own), sd))
    shuffled = saved(header, data.draw(st.permutations(rows)), way)
    assert (shuffled.controls, shuffled.arms) == (contents.controls, contents.arms)


@settings(max_examples=100)
@given(st.data(), dialects())
def test_p_values_are_read_back_in_date_order(data, way):
    p_values = st.floats(1e-30, 1).map(lambda p: float(f"{p:.6g}"))
    rows = [[arm, data.draw(DAYS), data.draw(p_values)] for arm in data.draw(arm_names())]
    arms = saved(["arm", "date", "p_value"], rows, way).arms
    assert [[arm.name, arm.dates.get("analysis"), arm.p_value] for arm in arms] == [
        [arm, day, pytest.approx(p, rel=1e-15)] for arm, day, p in sorted(rows, key=lambda r: r[1])
    ]
