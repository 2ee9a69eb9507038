"""``trialapp export``"""

from pathlib import Path
from typing import Annotated

import typer

from trialapp.cli.options import Db, flag
from trialapp.cli.output import tell
from trialapp.errors import TrialError


def command(
    name: Annotated[str, typer.Argument(help="The trial.")],
    output: Annotated[Path, flag("FILE.json", "The file to write.")],
    db: Db = None,
) -> None:
    """Write a trial's whole ledger as JSON, which import restores."""
    from trialapp.reports import files
    from trialapp.store import export
    from trialapp.store.store import open_store

    if output.suffix.lower() != ".json":
        raise TrialError(
            f"The file's name is {output.name!r}; an export's must end in .json. For a document "
            "or a spreadsheet use trialapp report."
        )
    files.save(output, export.export_bytes(open_store(db, create=False).get(name)))
    tell(f"Wrote {output}. It holds every outcome, blinded ones too.")
