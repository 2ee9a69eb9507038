"""``trialapp analyse``"""

from typing import Annotated

import typer

from trialapp.cli.design_flags import DesignFlags
from trialapp.cli.flag_groups import with_groups
from trialapp.cli.options import Format
from trialapp.cli.reading_flags import File, ReadingFlags
from trialapp.errors import TrialError

_OF_LOOKS = ("--looks", "--spending", "--futility", "--arm-size", "--target-events")


@with_groups
def command(
    file: File,
    *,
    design: DesignFlags,
    read: ReadingFlags,
    form: Format = "table",
    looks: Annotated[str | None, typer.Option(*_OF_LOOKS, hidden=True)] = None,
) -> None:
    """Test a file's arms in order and print the decisions. Stores nothing."""
    from trialapp.cli import analysis, printout
    from trialapp.readers import Fields
    from trialapp.readers.formats.opening import open_table
    from trialapp.readers.limits import load
    from trialapp.wording import sentences

    if looks is not None:
        raise TrialError(
            "analyse takes no --looks, nor the flags that go with it: each look's level depends on "
            "the looks before it, and analyse stores nothing. Use trialapp import FILE --trial "
            "NAME --looks ... --decide, with each meeting's file."
        )
    reading = design.wanting(read.reading(design.endpoint))
    fields = Fields(open_table(load(file), file.name, reading), reading)
    with analysis.suspecting(fields.suspicions):
        result = analysis.analyse(fields, design)
    printout.tell_notes([*fields.notes, sentences.rows(*fields.rows)])
    printout.show(result, form, fields.rows)
