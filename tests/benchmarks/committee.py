"""Twenty browsers read a 100-arm trial on a shared server, while one writes and one simulates."""

import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import expect

import trialapp
from tests.benchmarks.redraw import watched
from tests.benchmarks.trials import large_trial
from tests.browser.driver import Server, chromium, fill, main, new_page, press, visit
from tests.browser.sharing import give_cookie
from tests.support import notes

READERS, SECONDS, PAUSE, WRITE_EVERY = 20, 120, 10, 30

# Each reader redraws after a random pause, of PAUSE seconds on average.
READ = """pause => { window.times = []; window.reading = true; (async () => {
    while (window.reading) {
        await new Promise(done => setTimeout(done, 2000 * pause * Math.random()));
        if (window.reading) window.times.push(await redraw());
    }
    window.finished = true;
})() }"""


def measure(folder):
    store = trialapp.open_store(folder / "trials.db")
    trial = store.add(large_trial())
    with Server(folder / "trials.db", folder, "--shared") as server, chromium() as browser:
        process, errors = psutil.Process(server.process.pid), []

        def opened(name, role, screen):
            page = watched(new_page(browser))
            page.on("pageerror", lambda error: errors.append(error))
            give_cookie(page, store, trial.name, name, role)
            visit(page, server.url(screen, trial.name))
            return page

        def megabytes():
            return process.memory_info().rss / 1e6

        readers = [opened("Member 1", "member", "overview")]
        alone = [readers[0].evaluate("redraw()") for _ in range(40) if not time.sleep(0.5)]
        first = megabytes()
        readers += [opened(f"Member {i + 1}", "member", "overview") for i in range(1, READERS)]
        each = (megabytes() - first) / (READERS - 1)

        writer = opened("Statistician", "statistician", "decide")
        press(writer, "Committee's note", "tab")
        simulator = opened("Planner", "member", "simulate")
        fill(simulator, "Simulated trials", 20_000_000)
        simulator.get_by_role("button", name="Run simulation").click()
        expect(simulator.get_by_role("button", name="Cancel")).to_be_visible()
        for page in readers:
            page.evaluate(READ, PAUSE)
        start = time.monotonic()
        for number in range(1, SECONDS // WRITE_EVERY + 1):
            main(writer).get_by_role("textbox").fill(note := f"Note number {number}")
            press(writer, "Record the note")
            time.sleep(max(0, start + number * WRITE_EVERY - time.monotonic()))
        expect(simulator.get_by_role("button", name="Cancel")).to_be_visible()
        for page in readers:
            page.evaluate("window.reading = false")
        together = []
        for page in readers:
            page.wait_for_function("window.finished", polling=200)
            together += page.evaluate("window.times")
            expect(main(page)).to_contain_text(note)
            errors += page.locator("[data-testid=stException]").all_inner_texts()
        busy = megabytes()
    errors += [line for line in server.log.read_text().splitlines() if "Traceback" in line]
    print(f"{len(together)} redraws, {len(notes(trial.state))} notes, {len(errors)} errors")
    for name, share in (("Median", 50), ("95th percentile", 95)):
        one, many = np.percentile(alone, share), np.percentile(together, share)
        print(f"{name}: {1000 * many:.0f} ms, alone {1000 * one:.0f} ms, ratio {many / one:.1f}")
    print(f"Server: {first:.0f} MB with one reader, {each:.1f} MB for each further one")
    print(f"        {busy:.0f} MB at the end, with the writer and the simulation")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch))
