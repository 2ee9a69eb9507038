"""The screens as a committee reads them: on a laptop and a phone, light and dark."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

import trialapp
from tests.browser.driver import Server, main, new_page, scroll_through, visit
from tests.support import unavailable
from tests.trial.cases import troubled
from trialapp.trial.examples import examples
from trialapp.web.menu import SCREENS

pytestmark = pytest.mark.browser

LAPTOP, PHONE = (1366, 768), (390, 844)
# What the app writes itself. The rest is Streamlit's.
OURS = ".stHtml, .ta-places, .js-plotly-plot"
SIDEWAYS = """() => [...document.querySelectorAll('.stMain, .stHtml, .stHtml *')]
    .filter(one => one.checkVisibility())
    .filter(one => one.getBoundingClientRect().right > innerWidth + 1
        || one.scrollWidth > one.clientWidth + 1 && getComputedStyle(one).overflowX !== 'visible')
    .map(one => one.outerHTML.slice(0, 200))"""


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reading")
    store = trialapp.open_store(folder / "trials.db")
    for name, example in examples().items():
        store.add(example.draft(name))
    store.add(troubled("troubled"))
    store.close()
    with Server(folder / "trials.db", folder) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture
def reader(browser):
    pages = []

    def opened(size, scheme="light"):
        pages.append(new_page(browser, *size))
        pages[-1].emulate_media(color_scheme=scheme)
        return pages[-1]

    yield opened
    for page in pages:
        page.context.close()


def test_on_a_laptop_the_news_and_three_arms_show_without_scrolling(app, reader):
    page = reader(LAPTOP)
    for name in ("kidney", "walking", "lung", "sepsis", "recovery", "troubled"):
        visit(page, app.url("overview", name))
        for part in (".ta-opening", ".ta-effect >> nth=2", ".ta-interval >> nth=2"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1, timeout=1000)


def test_a_chart_is_drawn_once_it_is_scrolled_to_and_the_error_rate_follows_the_page(app, reader):
    page = reader(LAPTOP)
    visit(page, app.url("overview", "walking"))
    expect(page.locator(".ta-later")).to_have_text(["Levels and p-values", "Timeline", "Effects"])
    assert page.locator(".js-plotly-plot").count() == 0
    expect(main(page)).to_contain_text("20,000 trials of 12 arms of 72 patients")
    scroll_through(page)
    expect(page.locator(".js-plotly-plot")).to_have_count(3)
    page.get_by_role("link", name="What these words mean").click()
    expect(main(page)).to_contain_text("familywise error rate")


def test_on_a_phone_nothing_is_clipped_and_no_toolbar_covers_a_legend(app, reader):
    page = reader(PHONE, "dark")
    for name in ("sepsis", "recovery", "troubled", "lung"):
        visit(page, app.url("overview", name))
        assert page.evaluate(SIDEWAYS) == []
    scroll_through(page)
    expect(charts := page.locator(".js-plotly-plot")).to_have_count(4)
    for chart in charts.all():
        toolbar, legend = (chart.locator(part).bounding_box() for part in (".modebar", ".legend"))
        assert toolbar["y"] + toolbar["height"] < legend["y"]
        assert legend["x"] >= 0 <= PHONE[0] - legend["x"] - legend["width"]
    # The dark theme's text and background, from config.toml.
    expect(page.locator(".xtick text").first).to_have_css("fill", "rgb(232, 236, 240)")
    expect(page.get_by_test_id("stApp")).to_have_css("background-color", "rgb(18, 23, 29)")


@pytest.mark.parametrize(("size", "scheme"), [(LAPTOP, "light"), (PHONE, "dark")])
def test_axe_finds_nothing_serious_and_no_screen_scrolls_sideways(app, reader, size, scheme):
    axe = Path(os.environ.get("AXE_CORE") or unavailable("axe-core")).read_text("utf-8")
    page, found = reader(size, scheme), []
    for screen, name in (("overview", "troubled"), *((screen, "sepsis") for screen in SCREENS)):
        visit(page, app.url(screen * (screen != "trials"), name))
        found += ((screen, "sideways", html) for html in page.evaluate(SIDEWAYS))
        if page.locator(OURS).count():
            page.evaluate(axe)
            found += (
                (screen, fault["id"], fault["nodes"][0]["html"])
                for fault in page.evaluate("ours => axe.run(ours)", OURS)["violations"]
                if fault["impact"] in ("serious", "critical")
            )
    assert found == []
