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
        int | None, flag("N", "The trial as it stood just after decision number N.")
    ] = None,
    closed: Annotated[
        bool,
        option("Add running arms' outcomes and the newest control data, so marked.", "--closed"),
    ] = False,
    what_if: Annotated[
        list[str] | None, flag("NAME", "Append a what-if saved on the Plan screen. Repeatable.")
    ] = None,
    db: Db = None,
) -> None:
    """Write a trial's report, or the R script that checks its decisions."""
    from trialapp.reports import build, files, formats
    from trialapp.store.store import open_store

    chosen = formats.for_file(output.name)
    if not chosen.whole and (closed or what_if):
        given = "--closed" if closed else "--what-if"
        raise TrialError(
            f"{given} does not apply to a .{chosen.extension} file, which holds only the decisions."
        )
    state = build.report_state(open_store(db, create=False).get(name), as_of=as_of, closed=closed)
    report = build.build(state, what_if or ())
    files.save(output, chosen.write(report))
    if chosen.extension == "pdf":
        from trialapp.reports.writers import pdf

        warn(pdf.warnings(report))
    tell(f"Wrote {output}{', a closed report' if closed else ''}. Fingerprint {state.fingerprint}")
