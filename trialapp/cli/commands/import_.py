"""``trialapp import``"""

from typing import Annotated

from trialapp.cli.design_flags import DesignFlags
from trialapp.cli.flag_groups import with_groups
from trialapp.cli.look_flags import LookFlags, SizeFlags
from trialapp.cli.options import Db, Format, flag, option
from trialapp.cli.reading_flags import File, ReadingFlags
from trialapp.errors import TrialError


@with_groups
def command(
    file: File,
    *,
    trial: Annotated[str | None, flag("NAME", "The trial to create, or to add to.")] = None,
    decide: Annotated[
        bool, option("Also record the decisions, and the looks that are due, for good.", "--decide")
    ] = False,
    off_plan: Annotated[
        list[str] | None,
        flag("ARM", "Take its due analysis though it is late or out of turn. Repeatable."),
    ] = None,
    replace: Annotated[
        bool, option("The file is cumulative: it replaces its arms' outcomes.", "--replace")
    ] = False,
    add: Annotated[bool, option("The file has only new patients.", "--add")] = False,
    afresh: Annotated[
        bool, option("Ignore the choices and answers for the trial's last file.", "--afresh")
    ] = False,
    reason: Annotated[
        str | None, flag("TEXT", "Why N, dates, sizes, outcomes or the plan of testing change.")
    ] = None,
    design: DesignFlags,
    looks: LookFlags,
    sizes: SizeFlags,
    read: ReadingFlags,
    form: Format = "table",
    db: Db = None,
) -> None:
    """Store a file as a trial, or add it to one. Also takes an export."""
    from trialapp.cli.importing import Import
    from trialapp.readers.limits import load
    from trialapp.store import export
    from trialapp.store.store import open_store

    if replace and add:
        raise TrialError("Give --replace or --add, not both.")
    data = load(file)
    if export.is_export(data, file.name):
        groups = (design, looks, sizes, read)
        chosen = decide or replace or add or off_plan or form != "table"
        if chosen or any(group != type(group)() for group in groups):
            raise TrialError(f"{file.name} is an export, which takes only --trial and --db.")
        print(f"Restored {export.restore(open_store(db), data, file.name, trial).name}.")
        return
    if trial is None:
        raise TrialError("Name the trial to create or to add to: --trial NAME.")
    if design.amend and not (reason or "").strip():
        raise TrialError("--amend needs --reason, which the reports print.")
    if off_plan and not (decide and (reason or "").strip()):
        raise TrialError("--off-plan needs --decide, and --reason, which the reports print.")
    reading = design.wanting(read.reading(design.endpoint))
    mode = "replace" if replace else "add" if add else None
    request = Import(
        design, looks, sizes, reading, mode, reason, afresh, decide, off_plan or [], form
    )
    request.run(open_store(db), trial, data, file.name)
