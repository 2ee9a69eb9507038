"""``trialapp analyse``"""

from trialapp.cli.design_flags import DesignFlags
from trialapp.cli.flag_groups import with_groups
from trialapp.cli.options import Format
from trialapp.cli.reading_flags import File, ReadingFlags


@with_groups
def command(file: File, *, design: DesignFlags, read: ReadingFlags, form: Format = "table") -> None:
    """Test a file's arms in order and print the decisions. Stores nothing."""
    from trialapp.cli import analysis
    from trialapp.readers import Fields
    from trialapp.readers.formats.opening import open_table
    from trialapp.readers.limits import load
    from trialapp.wording import sentences

    reading = design.wanting(read.reading(design.endpoint))
    fields = Fields(open_table(load(file), file.name, reading), reading)
    with analysis.suspecting(fields.suspicions):
        result = analysis.analyse(fields, design)
    analysis.tell_notes([*fields.notes, sentences.rows(*fields.rows)])
    analysis.show(result, form, fields.rows)
