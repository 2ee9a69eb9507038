"""Warnings, marks and the ways out, in the browser. The trials are in tests/trial/cases.py."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import (
    choose,
    fill,
    fill_row,
    go,
    main,
    open_arm,
    press,
    result,
    scroll_through,
    settle,
    tick,
    upload,
    visit,
)
from tests.trial.cases import deaths, drifting, enter, troubled
from trialapp.web.screens.simulate.words import FIELDS

pytestmark = pytest.mark.browser

CONFIRM = "The data are complete, and I know that a decision cannot be undone"
ANYWAY = "Save it all the same"


def unfold(page, title):
    main(page).get_by_text(title, exact=True).click()
    settle(page)


def test_the_overview_leads_with_harm_and_marks_each_arm_on_every_screen(page, server, store):
    store.add(troubled("T"))
    visit(page, server.url("overview", "T"))
    harm, overturned = main(page).locator(".ta-page > .ta-alert").all_inner_texts()
    assert "Harm signal" in harm
    assert "another result for Alfa" in overturned
    expect(result(page, "Charlie")).to_contain_text("liver injury")
    expect(main(page)).not_to_contain_text("no effect")
    scroll_through(page)
    for chart in page.locator(".js-plotly-plot").all():
        expect(chart).to_contain_text("Graduate (overturned)")
    for screen in ("Overview", "Arms and outcomes", "Decide"):
        go(page, screen)
        expect(page.get_by_role("row", name="Alfa")).to_contain_text("Graduate (overturned)")
        expect(page.get_by_role("row", name="Bravo")).to_contain_text("Harm signal")
    go(page, "Compare")
    expect(main(page)).to_contain_text("another result for Alfa")


def test_a_check_is_shown_before_the_confirmation_and_then_beside_the_arm(page, server, store):
    store.add(drifting(name="T"))
    visit(page, server.url("decide", "T"))
    expect(page.get_by_role("alert")).to_contain_text("enrolled at different times")
    expect(page.get_by_role("alert")).to_contain_text("no guaranteed error rate")
    tick(page, CONFIRM)
    press(page, "Record the decision")
    go(page, "Overview")
    expect(result(page, "A")).to_contain_text("61 days later")
    expect(page.locator(".ta-alert").first).to_contain_text("No error rate is guaranteed")
    go(page, "Simulate")
    expect(main(page)).to_contain_text("No error rate is guaranteed")


def test_a_stream_asks_for_no_direction(page, server):
    visit(page, server.url("stream"))
    upload(page, "p.csv", b"arm,p_value,direction\nA,0.001,better\nB,0.0001,worse\n")
    expect(main(page)).to_contain_text("Every procedure")
    expect(main(page)).not_to_contain_text("direction")


def test_a_step_that_could_mislead_is_saved_only_once_confirmed(page, server, store):
    draft = deaths("A", name="T")
    enter(draft, "Control", (52, 150))
    enter(draft, "A", (25, 150))
    draft.decide("A")
    trial = store.add(draft)

    def asks(button, words):
        before = len(trial.state.records)
        for _ in range(2):  # a second click alone is no answer
            press(page, button)
            expect(page.get_by_role("alert")).to_contain_text(words)
        assert len(trial.state.records) == before
        tick(page, ANYWAY)
        press(page, button)
        assert len(trial.state.records) == before + 1

    visit(page, server.url("arms", "T"))
    press(page, "Enter counts", "tab")
    fill_row(page, "Control", {"New patients": 150, "Events": 52})
    asks("Save the counts", "repeats entry 3 of Control exactly")
    open_arm(page, "A", "Correct an entry")
    fill(page, "Events", 52)
    fill(page, "Reason", "Swapped digits")
    asks("Record the correction", "marked as overturned")
    press(page, "Control and design", "tab")
    unfold(page, "Another control for new arms")
    choose(page, "New control", "A")
    fill(page, "Reason for the change", "New standard")
    asks("Change the control", "would not have graduated")


def test_an_arm_is_sized_renamed_relieved_of_its_p_value_and_stopped(page, server, store):
    trial = store.add(deaths(name="T", bound=20))
    visit(page, server.url("arms", "T"))
    press(page, "Arms", "tab")
    fill(page, "Arm's name", "Asprin")
    unfold(page, "If it has a planned size")
    fill(page, "Planned patients with an outcome", 200)
    press(page, "Register the arm")
    press(page, "Enter counts", "tab")
    tick(page, "Missing outcomes")
    fill_row(page, "Asprin", {"New patients": 40, "Events": 9, "With no outcome": 3})
    press(page, "Save the counts")

    open_arm(page, "Asprin", "Rename")
    fill(page, "New name", "Aspirin")
    fill(page, "Reason", "Misspelt")
    press(page, "Rename it")
    open_arm(page, "Aspirin", "Supply a result")
    fill(page, "P-value (one-sided)", 0.01)
    fill(page, "Source", "Model")
    tick(page, "The arm did better")
    press(page, "Record the p-value")
    fill(page, "Reason for replacing or retracting it", "Another arm's")
    press(page, "Retract the p-value")

    go(page, "Decide")
    press(page, "Amend N", "tab")
    fill(page, "New N", 2)
    expect(main(page)).to_contain_text("once Aspirin had outcomes")
    press(page, "Stop an arm", "tab")
    choose(page, "Arm to stop", "Aspirin")
    fill(page, "Reason", "Bleeding")
    press(page, "Stop the arm")
    expect(main(page)).to_contain_text("Tick the box to confirm")
    tick(page, "I know that a stop cannot be undone")
    press(page, "Stop the arm")
    expect(main(page)).to_contain_text("Decision 1, Aspirin: stopped")
    (arm,) = trial.state.ended
    assert (arm.schedule.size, arm.analysis.missing, arm.supplied) == (200, 3, None)


def test_open_plans_and_simulations_follow_a_change_of_control(page, server, store):
    draft = deaths("A", name="T")
    enter(draft, "Control", (105, 300))
    enter(draft, "A", (60, 300))
    draft.decide("A")
    trial = store.add(draft)
    visit(page, server.url("overview", "T"))
    for percent in (35, 20):
        go(page, "Plan")
        field = page.get_by_role("textbox", name="True rate in the control (%)")
        expect(field).to_have_value(str(percent))
        go(page, "Simulate")
        field = page.get_by_role("textbox", name=FIELDS["control_rate"].title)
        expect(field).to_have_value(str(percent))
        if percent == 35:
            trial.change_control("A", reason="New standard")
