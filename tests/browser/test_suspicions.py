"""The app puts each suspicion to the statistician. The files are those of tests/faults."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import choose, go, main, press, settle, tick, upload, visit
from tests.faults.conftest import FILES

pytestmark = pytest.mark.browser


@pytest.fixture
def offer(page, server, store):
    """Opens the import tab of a new trial, and gives back a way to upload files to it."""

    def opened(endpoint):
        store.create("T", endpoint=endpoint, better="higher", bound=5)
        visit(page, server.url("arms", "T"))
        press(page, "Import a file", role="tab")
        return lambda name, more=b"": upload(page, name, (FILES / name).read_bytes() + more)

    return opened


def waits(page, question):
    expect(main(page)).to_contain_text(question)
    expect(page.get_by_role("button", name="Import", exact=True)).to_have_count(0)


def answer(page, question, choice, result):
    waits(page, question)
    tick(page, choice)
    expect(main(page)).to_contain_text(result)


def test_each_question_on_events_is_put_and_its_answer_taken(page, offer):
    give = offer("binomial")
    give("stacked_tables.xlsx")
    answer(page, "has several tables", "'Primary: 28-day mortality', rows 3-4", "47/200")
    expect(main(page)).to_contain_text("6 rows read = 2 used + 4 of other tables.")
    give("repeated_visits.csv")
    week = "The rows to use are those where 'redcap_event_name' is 'week_12_arm_1'"
    answer(page, "Values of 'study_id' repeat", week, "72 rows read = 24 used + 48 filtered out")
    give("screen_failure.csv")
    answer(page, "patients who have no arm", "It is no arm", "12 excluded as no arm")
    give("placeholder_date.csv")
    answer(page, "1900-01-01 looks like a code", "It means missing", "no date of enrolment for 1")
    give("hidden_rows.xlsx")
    answer(page, "It hides 8 of those read", "The hidden rows count", "32 rows read, and all used")
    give("p_adjusted.csv")
    answer(page, "adjusted for multiplicity", "They are adjusted only for covariates", "p = 0.02")
    give("pooled_row.csv")
    waits(page, "It is the sum of 'Low dose', 'High dose'")
    for place in range(2):
        main(page).locator("label").get_by_text("It is no arm").nth(place).click()
        settle(page)
    expect(main(page)).to_contain_text("5 rows read = 3 used + 2 excluded as no arm")
    upload(page, "counts.csv", (FILES / "long_counts.csv").read_bytes().replace(b"count", b"k"))
    answer(page, "how many patients each row stands for", "It counts patients", "30/50")
    give("redcap_unk.csv")
    waits(page, "'UNK' is neither yes nor no")
    main(page).get_by_text("Values that mean missing, and labels that are no arm").click()
    for word in ("UNK", "NASK"):
        expect(main(page)).to_contain_text(f"'{word}' is neither yes nor no")
        settle(page)  # a list closes while its section is still unfolding
        field = page.get_by_role("combobox", name="These values mean missing")
        field.scroll_into_view_if_needed()
        settle(page)
        field.press_sequentially(word)
        page.get_by_role("option", name=word, exact=True).click()
        page.keyboard.press("Escape")
    expect(main(page)).to_contain_text("26 rows read = 24 used + 2 with no outcome")


def test_those_on_measurements_are_too_and_next_months_file_is_not_asked_again(page, offer, store):
    give = offer("normal")
    give("mean_se_cols.csv")
    expect(main(page)).to_contain_text("SD 5.06")  # 0.8 times the root of 40
    choose(page, "Standard error", "(no column)")
    choose(page, "Standard deviation", "se")
    answer(page, "by its heading it is a standard error", "It is a standard error", "SD 5.06")
    give("adtte_small.csv")
    go_on = "The suspicion may be right, but go on and keep the warning"
    answer(page, "censored times", go_on, "20 rows read")
    tick(page, "The outcome is no censored time")
    expect(main(page)).to_contain_text("As answered, 'CNSR' is right as it is.")
    give("missing_code.csv")
    answer(page, "-99 looks like a code", "It means missing", "20 used + 2 with no outcome")
    press(page, "Import")

    press(page, "Import a file", role="tab")
    give("missing_code.csv", b"A,-99\nA,15\n")
    expect(main(page)).to_contain_text("24 rows read = 21 used + 3 with no outcome")
    expect(main(page)).not_to_contain_text("looks like a code")
    assert not store.get("T").state.unanswered


def test_one_that_a_script_left_open_is_put_before_the_decision(page, server, store, cli):
    assert (
        cli("import", FILES / "missing_code.csv", "--trial", "T", "--better", "higher").status == 0
    )
    visit(page, server.url("decide", "T"))
    expect(main(page)).to_contain_text("-99 looks like a code for missing")
    tick(page, "The data are complete, and I know that a decision cannot be undone")
    press(page, "Record the decision")
    assert not store.get("T").state.ended
    tick(
        page, "I have looked into what was suspected of the imported file, and decide all the same"
    )
    press(page, "Record the decision")
    go(page, "Overview")
    expect(main(page)).to_contain_text("-99 looks like a code for missing")
