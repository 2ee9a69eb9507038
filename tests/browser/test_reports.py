import io

import pypdf
import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server, choose, fill, settle, tick, visit
from tests.reports import reading
from tests.reports.trials import NAMES, awkward, eventful, wordy
from tests.support import a_plan
from trialapp.planning import saved
from trialapp.reports import build
from trialapp.reports.formats import FORMATS
from trialapp.reports.model import CLOSED_MARK

pytestmark = pytest.mark.browser


def download(page, title):
    with page.expect_download() as started:
        page.get_by_role("button", name=f"Download {title}").click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def test_the_installed_app_gives_every_format(page, store, db, tmp_path, wheel_python):
    trial = store.add(eventful("Trial / one"))
    report = build.build(trial.open_state)
    with Server(db, tmp_path, python=wheel_python) as server:
        visit(page, server.url("reports", trial.name))
        expect(page.get_by_text(trial.state.fingerprint)).to_be_visible()
        files = {key: download(page, entry.title) for key, entry in FORMATS.items()}
    assert [name for name, _ in files.values()] == [
        *(f"trial-one-report.{extension}" for extension in ("pdf", "docx", "xlsx", "html")),
        "trial-one-check.R",
        "trial-one-decisions.csv",
    ]
    for key, (_, data) in files.items():
        assert reading.text_of(key, data) == reading.text_of(key, FORMATS[key].write(report))
    assert "p = 0.026 needed ≤ 0.04" in reading.text_of("pdf", files["pdf"][1])


def test_the_choices_reach_the_file_and_an_export_is_restored(page, server, store):
    draft = eventful("Trial")
    saved.save(draft, "<b>More</b>", a_plan(None, "binomial", "higher", 0.6))
    trial = store.add(draft)
    visit(page, server.url("reports", "Trial"))
    choose(page, "What-ifs to append", "<b>More</b>")
    page.keyboard.press("Escape")
    tick(page, "Closed report: add running arms' outcomes and the newest control data")
    name, data = download(page, "HTML")
    assert name == "trial-CLOSED-report.html"
    text = reading.text_of("html", data)
    assert all(words in text for words in (CLOSED_MARK, "7,919", "What-if: <b>More</b>"))

    choose(page, "As of", "Decision 2: C")
    name, data = download(page, "CSV")
    assert name == "trial-decisions-decision-2.csv"
    assert [row["arm"] for row in reading.csv_rows(data)] == ["A", "C"]

    name, data = download(page, "the export")
    visit(page, server.url())
    page.get_by_text("Restore a trial from an export").click()
    for content, answer in ((data[:-99], "damaged or cut short"), (data, "Restored Moved")):
        upload = {"name": name, "mimeType": "application/json", "buffer": content}
        with page.expect_response(lambda response: "upload_file" in response.url):
            page.locator("input[type=file]").last.set_input_files(upload)
        settle(page)
        fill(page, "Name here", "Moved")
        page.get_by_role("button", name="Restore the trial").click()
        expect(page.get_by_text(answer)).to_be_visible()
    assert store.get("Moved").lines() == trial.lines()


def test_a_report_too_long_for_a_pdf_says_so_and_offers_the_other_formats(page, server, store):
    visit(page, server.url("reports", store.add(wordy()).name))
    expect(page.get_by_text("This report is too long for a PDF")).to_be_visible()
    expect(page.get_by_role("button", name="Download PDF")).to_have_count(0)
    assert download(page, "HTML")[0] == "wordy-report.html"


def test_the_html_file_draws_its_charts_offline_and_marks_every_printed_page(page, tmp_path):
    path = tmp_path / "report.html"
    path.write_bytes(FORMATS["html"].write(build.build(awkward().state)))
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.context.set_offline(True)
    page.goto(path.as_uri())
    forest = page.locator("figure").last
    expect(forest.locator(".ytick")).to_have_count(1 + len(NAMES))
    assert sorted(forest.locator(".ytick").all_text_contents()) == sorted(
        [*NAMES, "Against @SUM(1)"]
    )
    forest.locator(".scatterlayer .point").first.hover(force=True)
    expect(forest.locator(".hovertext")).to_contain_text(" to ")
    assert (requests, errors) == ([path.as_uri()], [])
    printed = pypdf.PdfReader(io.BytesIO(page.pdf())).pages
    assert len(printed) > 1
    assert all("CLOSED REPORT" in reading.spaced(sheet.extract_text()) for sheet in printed)
