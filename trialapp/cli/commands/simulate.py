"""``trialapp simulate``"""

import json
from pathlib import Path
from typing import Annotated

import typer

from trialapp.cli import output
from trialapp.cli.options import Format, Scheduler, Threads


def command(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO.toml", help="A scenario file.")],
    scheduler: Scheduler = None,
    threads: Threads = None,
    format: Format = "table",
) -> None:
    """Simulate a design's error rates and power under each of several procedures."""
    from trialapp.simulation import runner
    from trialapp.simulation.results import COLUMNS
    from trialapp.simulation.scenario import load
    from trialapp.simulation.verdict import verdict

    checked = load(scenario)
    output.warn(checked.warnings)
    for note in checked.model.notes:
        output.tell(f"Note: {note}")
    with (
        runner.workers(threads=threads, scheduler=scheduler) as on,
        output.progress_bar("Simulating") as progress,
    ):
        results = runner.run(checked, on, progress)
    found = verdict(results)
    if checked.model.advises:
        output.tell(
            "Note: The columns follow the advice on futility. It never binds, so each error rate "
            "is judged on the same trials with the advice ignored."
        )
    if format == "csv":
        output.csv(results.to_csv())
    elif format == "json":
        rows = [dict(zip(COLUMNS, row.cells(), strict=True)) for row in results.rows]
        print(json.dumps(rows, indent=2))
    else:
        lines = (
            [
                "-" if row.share is None else f"{row.share:g}",
                row.contender.label,
                *(row.shown(name).replace("±", "+-") for name in results.measures),
            ]
            for row in results.rows
        )
        output.table([*COLUMNS[:2], *results.measures], lines)
        print(f"\nSimulated {checked.replicates:,} times; +- is the Monte Carlo standard error.")
        print(found.sentence)
    output.warn(found.flags)
