"""An endpoint from outside the source, in the app. R 4.2.2's poisson.test gives 3.2e-05."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import (
    Server,
    downloaded,
    fill,
    go,
    main,
    press,
    settle,
    tick,
    type_across,
    visit,
)
from tests.browser.test_trial import decide
from tests.reports.reading import text_of
from tests.support import ROOT

pytestmark = pytest.mark.browser

REGISTERING = f"""
import sys
sys.path.append({str(ROOT)!r})
from tests.endpoints.infections import INFECTIONS
from trialapp import endpoints
from trialapp.cli.main import main
endpoints.register(INFECTIONS)
main()
"""


def test_its_trial_is_created_entered_decided_verified_and_reported(page, db, tmp_path):
    with Server(db, tmp_path, start=("-c", REGISTERING)) as server:
        visit(page, server.url())
        fill(page, "Trial's name", "Wards")
        tick(page, "Infections over time")
        tick(page, "A lower rate of infection")
        press(page, "Create the trial")
        page.get_by_role("textbox", name="New patients, Control").click()
        type_across(page, 100, 41, 3050, "A", 100, 12, 3100)
        expect(page.get_by_role("textbox", name="Days at risk, row 1")).to_have_value("3100")
        settle(page)
        press(page, "Save the counts")
        press(page, "Import a file", role="tab")
        go(page, "Decide")
        decide(page)
        expect(main(page)).to_contain_text("Decision 1, A: graduate")
        expect(main(page)).to_contain_text("p < 0.0001 meets its level of 0.005")
        go(page, "Audit")
        expect(main(page)).to_contain_text("recomputing the 1 decision gives what was recorded")
        go(page, "Reports")
        report = text_of("pdf", downloaded(page, "Download PDF").read_bytes())
        assert "12 in 3,100 days" in report
        for screen, words in {
            "Overview": "12 in 3,100 days",
            "Compare": "What each would have found",
            "Plan": "endpoint has no power calculation",
            "Simulate": "no simulation of the endpoint infections",
        }.items():
            go(page, screen)
            expect(main(page)).to_contain_text(words)
    assert "Traceback" not in server.log.read_text()
