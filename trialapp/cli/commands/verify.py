"""``trialapp verify``"""

from typing import Annotated

import typer

from trialapp.cli import output
from trialapp.cli.options import Db, option
from trialapp.errors import TrialError


def command(
    name: Annotated[str | None, typer.Argument(help="The trial. Default: every trial.")] = None,
    fingerprint: Annotated[
        str | None, option("A report's fingerprint, which the ledger must still begin with.")
    ] = None,
    db: Db = None,
) -> None:
    """Check the hash chain and recompute every decision and look. Exits with 1 on a mismatch."""
    from trialapp.figures import count
    from trialapp.store.store import open_store

    if fingerprint is not None and name is None:
        raise TrialError("--fingerprint belongs to one trial: name it.")
    store = open_store(db, create=False)
    names = store.names() if name is None else [name]
    if not names:
        output.tell("The database holds no trials.")
    failed = False
    for trial in map(store.get, names):
        result = trial.verify(fingerprint)
        if result.ok:
            checked = f"{count(result.events, 'event')}, {count(result.decisions, 'decision')}"
            checked += f", {count(result.looks, 'interim look')}" * bool(result.looks)
            print(f"{trial.name}: OK ({checked}). Fingerprint {result.fingerprint}")
        for problem in result.problems:
            failed = True
            print(f"{trial.name}: MISMATCH. {problem}")
    raise typer.Exit(int(failed))
