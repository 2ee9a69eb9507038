"""Every format is read back, and must hold the ledger's numbers and its users' text."""

import io
import re
import time
from datetime import datetime

import pypdf
import pytest

import trialapp
from tests.benchmarks.trials import large_trial
from tests.reports import reading
from tests.reports.trials import BLINDED, LONG_NAME, NAMES, P_VALUES, awkward, eventful
from tests.support import recorded, unavailable
from trialapp.charts import fonts
from trialapp.reports import build
from trialapp.reports.formats import FORMATS
from trialapp.reports.model import CLOSED_MARK
from trialapp.reports.writers import pdf
from trialapp.store import export
from trialapp.trial.draft import Draft
from trialapp.trial.examples import examples
from trialapp.trial.ledger.blinding import blind

DOCUMENTS = ["pdf", "docx", "html"]
WHOLE = [*DOCUMENTS, "xlsx"]


class Files(dict):
    """A report's files, each written when first asked for."""

    def __init__(self, state):
        self.report = build.build(state)

    def __missing__(self, extension):
        self[extension] = FORMATS[extension].write(self.report)
        return self[extension]

    def text(self, extension):
        return reading.text_of(extension, self[extension])


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    store = trialapp.open_store(tmp_path_factory.mktemp("reports") / "trials.db")
    yield store.add(eventful())
    store.close()


@pytest.fixture(scope="module")
def opened(stored):
    return Files(stored.open_state)


@pytest.fixture(scope="module")
def closed(stored):
    return Files(stored.state)


@pytest.fixture(scope="module")
def odd():
    return Files(blind(awkward().state))


@pytest.mark.parametrize("extension", DOCUMENTS)
def test_a_document_has_each_decisions_figures_in_one_row(opened, extension):
    text = opened.text(extension)
    # The p-values are P_VALUES, rounded. The intervals are Newcombe's, worked out from R's
    # prop.test(correct = FALSE) on each group.
    marked = "✖ Graduate (overturned)"
    assert f"1 A 29/40 (72.5%) 12/60 (20.0%) +52.5 (33.2 to 66.5) <0.0001 0.02 {marked}" in text
    assert f"2 C 16/40 (40.0%) 12/60 (20.0%) +20.0 (2.0 to 37.4) 0.026 0.04 {marked}" in text
    assert "3 B 11/41 (26.8%) 12/60 (20.0%) +6.8 (-9.4 to 24.0) 0.29 0.03 ● Stop for" in text


@pytest.mark.parametrize("extension", WHOLE)
def test_a_report_has_its_sections_in_order_and_ends_with_the_fingerprint(
    opened, stored, extension
):
    text = opened.text(extension)
    titles = ["1. Summary for the committee", "2. Design", "3. Decisions", "4. Charts"]
    titles += ["5. What other procedures", "6. Departures", "7. Methods", "8. Software"]
    places = [text.rindex(title) for title in titles]
    assert places == sorted(places)
    assert text.rindex(stored.state.fingerprint) > places[-1]
    for said in (
        f"trialapp {trialapp.__version__}",
        "Proceed to phase III",
        "The committee met and agreed",
        "The funder asked for 10%",
        "The laboratory of B was late",
        "Second funding round",
        "The sponsor left",
        "A digit was typed twice",
        "this is not the trial's analysis",
        "arXiv:1809.07292",
    ):
        assert said in text


def test_the_workbook_holds_the_ledgers_numbers_to_the_last_bit(opened, stored):
    book = reading.workbook(opened["xlsx"])
    rows = reading.sheet_rows(book["Decisions"])
    recorded = stored.decisions().to_dict("records")
    assert [{name: row[name] for name in recorded[0]} for row in rows] == recorded
    assert any(float(f"{x:.16g}") != x for row in recorded for x in (row["p_value"], row["level"]))
    assert [row["p_value"] for row in rows] == pytest.approx(P_VALUES, rel=1e-12)
    assert rows[0]["analysis"] == datetime(2026, 1, 15)
    assert reading.sheet_rows(book["Slots"])[0]["Next level"] == stored.next_level
    assert {"Setting": "alpha", "Value": 0.1, "Source": "chosen"} in reading.sheet_rows(
        book["Design"]
    )


def test_the_csv_holds_the_ledgers_numbers_to_the_last_bit(opened, stored):
    assert opened["csv"].startswith(b"\xef\xbb\xbforder,")  # the byte-order mark, for Excel
    rows = reading.csv_rows(opened["csv"])
    for name in ("p_value", "level", "estimate", "events"):
        assert [float(row[name]) for row in rows] == list(stored.decisions()[name])


def test_the_pdf_is_archival_and_its_charts_are_vectors(opened):
    document = pypdf.PdfReader(io.BytesIO(opened["pdf"]))
    metadata = document.xmp_metadata
    assert (metadata.pdfaid_part, metadata.pdfaid_conformance) == ("2", "B")
    assert document.metadata.title == "Eventful (simulated)"
    assert not any(page.images for page in document.pages)
    assert opened["pdf"].count(b"/Figure") == 3


def test_word_has_real_headings_tables_and_described_pictures(opened):
    document = reading.word(opened["docx"])
    headings = [p.text for p in document.paragraphs if p.style.name == "Heading 1"]
    assert headings == [section.title for section in opened.report.sections]
    assert all(table.rows[0]._tr.xpath(".//w:tblHeader") for table in document.tables)
    name, *_, result = (cell.text for cell in document.tables[0].rows[1].cells)
    assert (name, result) == ("A\nagainst Control", "✖\xa0Graduate (overturned)\nTo resolve")
    described = [bool(shape._inline.docPr.get("descr")) for shape in document.inline_shapes]
    assert described == [True] * 6  # three charts, and the three arms' intervals


def test_the_html_names_no_other_file(opened):
    tags = reading.Page(opened["html"]).tags
    addresses = [found.get("src") or found.get("href") for _, found in tags]
    assert all(address.startswith(("#", "data:")) for address in filter(None, addresses))
    assert [tag for tag, _ in tags].count("figure") == 3


@pytest.mark.parametrize("extension", FORMATS)
def test_an_open_file_holds_nothing_blinded(opened, closed, extension):
    def found(files):
        text = files.text(extension).replace(files.report.state.fingerprint, "")
        return [secret for secret in BLINDED if re.search(secret, text)]

    assert found(opened) == []
    assert found(closed) == (list(BLINDED) if extension in WHOLE else [])


def test_a_closed_report_says_so_on_every_page(opened, closed):
    assert all(CLOSED_MARK in page for page in reading.pdf_pages(closed["pdf"]))
    (section,) = reading.word(closed["docx"]).sections
    assert section.header.paragraphs[0].text == CLOSED_MARK
    assert not section.different_first_page_header_footer
    for sheet in reading.workbook(closed["xlsx"]):
        assert sheet["A1"].value == sheet.oddHeader.center.text == CLOSED_MARK
    assert CLOSED_MARK in closed.text("html")
    assert not any("CLOSED" in opened.text(extension) for extension in WHOLE)


@pytest.mark.parametrize("extension", FORMATS)
def test_the_same_ledger_gives_the_same_bytes_in_another_store_on_another_day(
    opened, stored, store, monkeypatch, extension
):
    first = opened[extension]
    copy = export.restore(store, export.export_bytes(stored), "trial.json")
    tomorrow = time.time() + 90_000
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    assert Files(copy.open_state)[extension] == first


@pytest.mark.parametrize("extension", WHOLE)
def test_users_text_stays_text(odd, extension):
    if extension == "pdf" and pdf.warnings(odd.report):
        unavailable("A font with Chinese characters")
    text = odd.text(extension)
    for name in (*NAMES, odd.report.title, "@SUM(1)", "$x_$ <i>"):
        assert name in text
    assert "$5_$ #x second line" in text


def test_no_name_becomes_a_tag_or_a_formula(odd):
    tags = [tag for tag, _ in reading.Page(odd["html"]).tags]
    assert not {"b", "i", "r"} & set(tags)
    assert tags.count("script") == 5  # three charts' data, Plotly, and the call that draws them
    book = reading.workbook(odd["xlsx"])
    assert [row["arm"] for row in reading.sheet_rows(book["Decisions"])] == list(NAMES)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    rows = reading.csv_rows(odd["csv"])
    assert [row["arm"] for row in rows] == ["'=1+2", *NAMES[1:]]
    assert {row["control"] for row in rows} == {"'@SUM(1)"}


def test_a_character_that_no_font_has_is_named_and_never_left_as_a_box():
    # No character is assigned to U+50000, so no font has it.
    files = Files(blind(awkward(["Arm \U00050000 one"], name="Plain").state))
    (message,) = pdf.warnings(files.report)
    assert "[U+50000]" in message
    assert "Arm [U+50000] one" in files.text("pdf")
    assert message in files.text("pdf")
    assert fonts.legible("Arm \U00050000 one") == "Arm [U+50000] one"


@pytest.mark.parametrize("example", examples())
def test_an_examples_summary_is_one_page_and_needs_no_system_font(example):
    files = Files(blind(examples()[example].draft().state))
    first, *_ = reading.pdf_pages(files["pdf"])
    assert all(arm in first.replace("- ", "-") for arm in files.report.state.arms)
    assert "How sure we are" in first
    fonts_used = set(re.findall(rb"/BaseFont ?/[A-Z]{6}\+([A-Za-z]+)", files["pdf"]))
    assert fonts_used == {b"LibertinusSerif", b"DejaVuSansMono"}


def test_with_many_long_names_the_summary_has_the_latest_and_no_arm_is_lost():
    state = blind(large_trial(45, label=LONG_NAME).state)
    pages = reading.pdf_pages(Files(state)["pdf"])
    assert "To resolve: Whether to" in pages[0]
    assert LONG_NAME.format(45) in " ".join(pages[:2])
    assert "Section 3 has these and the other 33 arms." in " ".join(pages[:3])
    assert all(f"{d.order} {d.arm} {d.events}/60" in " ".join(pages) for d in recorded(state))


@pytest.mark.parametrize("extension", WHOLE)
def test_a_trial_without_decisions_gives_its_design_levels_and_methods(extension):
    draft = Draft.create("New", endpoint="normal", better="lower", alpha=0.1, bound=8)
    text = Files(blind(draft.state)).text(extension)
    for said in ("No arm has been analysed", "Welch's t-test (one-sided)", "0.0125", "LOND [1]"):
        assert said in text
