"""``trialapp study``"""

from pathlib import Path
from typing import Annotated

from trialapp.cli.options import Scheduler, Threads, flag, option
from trialapp.cli.output import progress_bar, tell
from trialapp.errors import TrialError


def command(
    output: Annotated[Path, flag("FOLDER", "Where to write the files.")],
    replicates: Annotated[
        int | None, option("For a quick look. Default: the paper's own counts.")
    ] = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Rerun the simulation study of Robertson and Wason (2018), and draw its figures."""
    from trialapp.charts.study import png
    from trialapp.simulation import runner, study

    scenarios, results = study.scenarios(replicates), {}
    with runner.workers(threads=threads, scheduler=scheduler) as on:
        for number, (name, scenario) in enumerate(scenarios.items(), 1):
            _write(output / f"{name}.toml", scenario.to_toml().encode())
            tell(f"Simulating {name} ({number} of {len(scenarios)})")
            with progress_bar(name) as progress:
                results[name] = runner.run(scenario, on, progress)
            _write(output / f"{name}.csv", results[name].to_csv().encode())
    figures = study.figures()
    for figure in figures:
        _write(output / f"{figure.name}.png", png(figure, results))
    print(f"Wrote {len(results)} scenarios, their results and {len(figures)} figures to {output}")


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise TrialError(f"Cannot write {path}: {error.strerror}.") from None
