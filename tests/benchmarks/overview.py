"""The Overview of a 100-arm trial beside a bare Streamlit page with one Plotly chart."""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import trialapp
from tests.benchmarks.redraw import watched
from tests.benchmarks.trials import large_trial
from tests.browser.driver import Server, chromium, new_page, scroll_through, settle

ROUNDS = 41  # times fall on the browser's frames, so a median of few jumps about
BARE_PAGE = """
import plotly.graph_objects as go
import streamlit as st

st.plotly_chart(go.Figure(go.Scatter(x=list(range(100)), y=[i % 7 for i in range(100)])))
"""


class BareServer(Server):
    def __init__(self, folder):
        super().__init__("", folder)
        (folder / "bare.py").write_text(BARE_PAGE)
        self._command = [sys.executable, "-m", "streamlit", "run", "bare.py"]
        self._command += [
            f"--server.port={self.port}",
            "--server.address=127.0.0.1",
            "--browser.serverAddress=127.0.0.1",
            "--server.headless=true",
            "--server.fileWatcherType=none",
            "--browser.gatherUsageStats=false",
            "--runner.postScriptGC=false",  # as in the app, so that this is no head start
        ]


CHART = ".cartesianlayer .xtick"
# The last of the Overview's parts that comes without scrolling.
FIRST_SCREEN = ".ta-later"


def load(page, url, last):
    """Seconds until the element ``last`` is drawn."""
    start = time.perf_counter()
    page.goto(url)
    page.wait_for_function("last => document.querySelector(last)", arg=last)
    seconds = time.perf_counter() - start
    settle(page)
    return seconds


def report(what, ours, bare):
    ours, bare = statistics.median(ours), statistics.median(bare)
    print(f"{what}: {1000 * ours:.0f} ms, bare page {1000 * bare:.0f} ms, ratio {ours / bare:.2f}")


def main(folder):
    store = trialapp.open_store(folder / "trials.db")
    trial = store.add(large_trial())
    # With an empty cache, any compiling would have to happen in this run, and would leave files.
    cache = folder / "numba"
    os.environ["NUMBA_CACHE_DIR"] = str(cache)
    with Server(folder / "trials.db", folder) as app, BareServer(folder) as bare, chromium() as web:
        pages = [watched(new_page(web)) for _ in range(2)]
        loads = [
            (pages[0], app.url("overview", trial.name), FIRST_SCREEN),
            (pages[1], bare.url(), CHART),
        ]
        report("First screen of a cold server", *([load(*arguments)] for arguments in loads))
        print("Kernels compiled for it:", len(list(cache.rglob("*.nbc"))))

        def redraws(before):
            times = ([], [])
            for _ in range(ROUNDS):
                for page, seconds in zip(pages, times, strict=True):
                    before(page)
                    seconds.append(page.evaluate("redraw()"))
                    settle(page)
            return times

        def note(page):
            return page is pages[0] and trial.add_note("Seen")

        report("Redraw", *redraws(lambda page: None))
        report("Redraw after a new event", *redraws(note))
        reloads = [[load(*arguments) for arguments in loads] for _ in range(9)]
        report("Reloading the page", *zip(*reloads, strict=True))
        scroll_through(pages[0])
        report("With all three charts drawn, a redraw after a new event", *redraws(note))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
