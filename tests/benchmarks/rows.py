"""The Overview of a survival trial with 20,000 patients in 24 monthly imports, beside the same
trial decided on one small file, and on supplied estimates with no patients at all."""

import statistics
import tempfile
from pathlib import Path

import trialapp
from tests.benchmarks.overview import FIRST_SCREEN, load
from tests.benchmarks.redraw import watched
from tests.benchmarks.timing import median_seconds
from tests.browser.driver import Server, chromium, new_page, settle
from tests.models.cases import cut, dated, patients
from trialapp.importing.contents import read_contents
from trialapp.importing.steps import enter
from trialapp.readers import Reading
from trialapp.readers.formats.opening import open_table

ARMS, MONTHS, ROUNDS = "ABCDE", 24, 40
DECIDED = {12: "A", 16: "B", 20: "C", 24: "D"}


def simulated(n):
    frame = dated(patients("survival", n, arms=("Control", *ARMS), effect=0.2), days=720)
    return frame.assign(time=frame.time * 20 + frame.index % 20)


def import_month(trial, frame, month):
    table = open_table(cut(frame, 30 * month).to_csv(index=False).encode(), "rows.csv", Reading())
    trial.atomically(lambda d: enter(d, read_contents(table, Reading(), d.state), "replace"))


def trials(store):
    design = {"endpoint": "survival", "better": "longer", "covariates": ["age"], "bound": 10}
    large, small, empty = every = [store.create(n, **design) for n in ("Large", "Small", "Empty")]
    for trial in every:
        for arm in ARMS:
            trial.register_arm(
                arm, opened="2024-01-01", closed="2024-12-01" if arm == "A" else None
            )
    frame = simulated(20_000)
    import_month(small, simulated(300), MONTHS)
    for month in range(1, MONTHS + 1):
        import_month(large, frame, month)
        if arm := DECIDED.get(month):
            made = large.decide(arm)
            small.decide(arm)
            empty.supply_estimate(arm, made.estimate, scale="ratio", ci=(made.ci_low, made.ci_high))
            empty.decide(arm)
    return every


def report(what, times):
    large, *others = (statistics.median(seconds) for seconds in times)
    beside = ", ".join(f"{1000 * other:.0f} ms (ratio {large / other:.2f})" for other in others)
    print(f"{what}: {1000 * large:.0f} ms; small and empty {beside}")


def main(folder):
    every = trials(trialapp.open_store(db := folder / "trials.db"))
    print(f"The database has {db.stat().st_size / 1e6:.1f} MB.")
    opening = {t.name: lambda t=t: trialapp.open_store(db).get(t.name).open_state for t in every}
    report("Opening the ledger", ([seconds] for seconds in median_seconds(opening).values()))
    with Server(db, folder) as app, chromium() as web:
        pages = [watched(new_page(web)) for _ in every]
        urls = [app.url("overview", trial.name) for trial in every]
        loads = [(page, url, FIRST_SCREEN) for page, url in zip(pages, urls, strict=True)]
        report("Loading", zip(*([load(*one) for one in loads] for _ in range(15)), strict=True))
        for what, news in (("Redraw", False), ("Redraw after a new event", True)):
            times = [[] for _ in every]
            for _ in range(ROUNDS):
                for trial, page, seconds in zip(every, pages, times, strict=True):
                    if news:
                        trial.add_note("Seen")
                    seconds.append(page.evaluate("redraw()"))
                    settle(page)
            report(what, times)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
