"""Numbers planted in a running arm reach the statistician's browser, and no other."""

import struct

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server, fill, go, main, press, visit
from tests.browser.listener import Listener
from tests.browser.sharing import give_cookie
from tests.models.cases import patients, trial_of
from tests.store.helpers import PLANTED, TRIAL, small_trial
from trialapp.reports.formats import FORMATS
from trialapp.web.menu import SCREENS

pytestmark = pytest.mark.browser

N, EVENTS, CONTROL_N, CONTROL_EVENTS = PLANTED
NUMBERS = [*PLANTED, CONTROL_N + 62, CONTROL_EVENTS + 19]  # the control's totals too
# As text, and as the integers and doubles of a table's or a chart's binary data.
FORMS = [
    *(form.format(x).encode() for x in NUMBERS for form in ("{}", "{:,}")),
    *(f"{x:,}".replace(",", "\\,").encode() for x in NUMBERS),  # escaped for Markdown
    *(struct.pack(form, x) for x in NUMBERS for form in ("<i", "<d")),
    *(form.format(EVENTS / N).encode() for form in ("({:.1%})", "{:.6}")),
    struct.pack("<d", EVENTS / N),
]


def test_the_member_and_the_stranger_receive_nothing_blinded(
    browser, store, db, tmp_path, wheel_python
):
    trial = small_trial(store)
    store.create("Other", endpoint="supplied")
    statistician, member, stranger = everyone = [Listener(browser) for _ in range(3)]
    give_cookie(statistician.page, store, TRIAL, "Statistician", "statistician")
    give_cookie(member.page, store, TRIAL, "Member", "member")
    with Server(db, tmp_path, "--shared", python=wheel_python) as server:
        # The first request that this server ever gets is the stranger's, for the screen with most.
        for screen in dict.fromkeys(["arms", *SCREENS]):
            for person in reversed(everyone):
                person.page.goto(server.url(screen.replace("trials", ""), TRIAL))
            for person in everyone:
                person.settle()
            expect(main(stranger.page).get_by_role("heading")).to_have_text("Sign in")
            refused = main(member.page).get_by_text("This screen is for the trial's statisticians")
            kept_out = SCREENS[screen].for_statisticians or SCREENS[screen].closed
            expect(refused).to_have_count(int(kept_out))
        assert not any(b"Quokka (" in data for data in stranger.received)

        go(member.page, "Reports")
        expect(main(member.page)).not_to_contain_text("Closed report")
        expect(main(member.page)).not_to_contain_text("Download the export")
        for extension, entry in FORMATS.items():
            member.download(f"Download {entry.title}", extension)
        go(member.page, "Plan")
        fill(member.page, "Proposed N", 1)
        expect(main(member.page)).to_contain_text("The proposed N is 1")
        go(member.page, "Simulate")
        press(member.page, "Run simulation")
        expect(main(member.page)).to_contain_text("Simulated results")
        for label in ("Download the results", "Download their scenario"):
            member.download(label, "csv")

        go(statistician.page, "Reports")
        with statistician.page.expect_download() as export:
            statistician.page.get_by_role("button", name="Download the export").click()
        assert str(N) in export.value.path().read_text()
        for person in (member, stranger):
            assert person.page.request.get(export.value.url).status == 404

        # With a role in another trial, this one still looks like one that does not exist.
        give_cookie(stranger.page, store, "Other", "Outsider", "statistician")
        answers = []
        for name in (TRIAL, "Nothing"):
            visit(stranger.page, server.url("arms", name))
            answers.append(stranger.page.locator("body").inner_text().replace(name, "NAME"))
        assert answers[0] == answers[1]
    assert "Traceback" not in server.log.read_text()
    assert trial.verify().ok
    assert f"{N:,}".encode() in statistician.heard(FORMS)
    assert any(b"14/20" in data for data in member.received)
    assert member.heard(FORMS) == stranger.heard(FORMS) == []


def test_a_member_receives_no_patients_row_and_no_running_arms_curve(browser, store, db, tmp_path):
    """The digits are planted in every patient's covariate, and in each arm's times."""
    frame = patients("survival", arms=("Control", "A", "B"))
    frame["marker"] += 0.00987654
    frame["time"] += frame.arm.map({"Control": 0, "A": 0.123456, "B": 0.654321})
    trial = trial_of(frame, "survival", store, covariates=["marker"])
    trial.decide("A")
    statistician, member = Listener(browser), Listener(browser)
    give_cookie(statistician.page, store, trial.name, "Statistician", "statistician")
    give_cookie(member.page, store, trial.name, "Member", "member")
    with Server(db, tmp_path, "--shared") as server:
        for person in (statistician, member):
            person.page.goto(server.url("reports", trial.name))
            person.settle()
            person.download("Download R check", "r")
        for extension in ("html", "xlsx", "csv"):
            member.download(f"Download {FORMATS[extension].title}", extension)
        for screen in ("Overview", "Audit", "Compare", "Plan", "Simulate"):
            go(member.page, screen)
            member.settle()
    assert "Traceback" not in server.log.read_text()

    def has(person, *texts):
        return [any(text.encode() in data for data in person.received) for text in texts]

    running = frame[frame.arm == "B"]
    events = f"{running.outcome.sum()}/{len(running)}"
    assert has(statistician, "987654", ".654321") == [True, False]
    assert has(member, ".123456", "987654", ".654321", events) == [True, False, False, False]
    assert not any(has(member, *trial.packed_rows()))
