"""``trialapp report``"""

from pathlib import Path
from typing import Annotated

import typer

from trialapp.cli.options import Db, flag, option
from trialapp.cli.output import tell, warn
from trialapp.errors import TrialError


def command(
    name: Annotated[str, typer.Argument(help="The trial.")],
    output: Annotated[
        Path,
        flag(
            "FILE",
            "The file to write. Its extension picks pdf, docx, xlsx or html for the report, "
            "R for the independent check, or csv for the decisions.",
        ),
    ],
    as_of: Annotated[
        int | None, flag("N", "The trial just after decision N, counted in the order of time.")
    ] = None,
    closed: Annotated[
        bool,
        option("Add running arms' looks and outcomes and new control data, so marked.", "--closed"),
    ] = False,
    what_if: Annotated[
        list[str] | None, flag("NAME", "Append a what-if saved on the Plan screen. Repeatable.")
    ] = None,
    db: Db = None,
) -> None:
    """Write a trial's report, or the R script that checks its decisions."""
    from trialapp.reports import build, files, formats
    from trialapp.reports.writers import r_rows
    from trialapp.store.store import open_store

    chosen = formats.for_file(output.name)
    trial = open_store(db, create=False).get(name)
    holds_rows = chosen.extension == "R" and r_rows.needs_patients(trial.state)
    has_looks = bool(trial.state.design.looks)  # which a closed file of any format adds
    closed &= has_looks or not holds_rows  # it is for statisticians, with the flag or without
    if not chosen.whole and (what_if or (closed and not has_looks)):
        given = "--closed" if closed and not has_looks else "--what-if"
        raise TrialError(
            f"{given} does not apply to a .{chosen.extension} file, which holds only the decisions."
        )
    state = build.report_state(trial, as_of=as_of, closed=closed)
    report = build.build(state, what_if or ())
    if holds_rows and (report := build.with_rows(report, trial)).with_rows:
        tell(f"Note: {r_rows.PRIVATE}")
    files.save(output, chosen.write(report))
    if chosen.extension == "pdf":
        from trialapp.reports.writers import pdf

        warn(pdf.warnings(report))
    tell(f"Wrote {output}{', a closed report' if closed else ''}. Fingerprint {state.fingerprint}")
