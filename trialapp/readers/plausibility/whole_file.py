"""What is doubtful in a file of any shape: rows out of sight, and headings that say otherwise."""

import re

import numpy as np

from trialapp.readers.fields import Fields
from trialapp.readers.layout import is_se
from trialapp.readers.problems import row_list
from trialapp.readers.reading import quoted
from trialapp.readers.suspicion import Answer, Suspicion

_ADJUSTED = re.compile(
    r"(?i)(?<!un)(?<!non.)(?<!not.)(adj|correct)|bonf|holm|hochberg|dunnett|tukey|sidak"
    r"|(?<![a-z])(fdr|fwer|bh|q.?val\w*)(?![a-z])"
)


def examine(fields: Fields) -> None:
    _hidden_rows(fields)
    _above_header(fields)
    _adjusted(fields)
    _se_as_sd(fields)


def _hidden_rows(fields: Fields) -> None:
    if not len(fields.table.hidden):
        return
    rows = fields.table.rows[fields.places()]
    if len(at := np.flatnonzero(np.isin(rows, fields.table.hidden))):
        fields.suspect(
            Suspicion(
                subject="hidden rows",
                text="Rows that the workbook hides or filters out are counted with the others.",
                detail=f"It hides {len(at):,} of those read: {row_list(rows[at])}. To leave "
                "them out, delete them or filter by a column (--where COLUMN=VALUE).",
                right="the hidden rows count",
                arms=fields.arms_at(at),
            )
        )


def _above_header(fields: Fields) -> None:
    for rows, verb in ((fields.table.above, "read as such"), (fields.table.skipped, "not read")):
        if len(rows):
            fields.suspect(
                Suspicion(
                    subject="above header",
                    text=f"Rows above the file's header look like data, and are {verb}.",
                    detail=f"That is {row_list(rows)}. Data belong below the header, and another "
                    "table in a file of its own (--table 1 reads it from here).",
                    right="that is right",
                )
            )


def _adjusted(fields: Fields) -> None:
    if "p_value" in fields and _ADJUSTED.search(name := fields["p_value"].name):
        fields.suspect(
            Suspicion(
                subject=name,
                text=f"By its heading, {quoted(name)} may hold p-values that are adjusted for "
                "multiplicity already. The procedure needs raw ones.",
                detail="Adjusting twice loses power. Choose the raw ones (--column p_value=NAME).",
                right="they are adjusted only for covariates",
            )
        )


def _se_as_sd(fields: Fields) -> None:
    for sd, se in (("sd", "se"), ("control_sd", "control_se")):
        name = fields[sd].name if sd in fields else ""
        if is_se(name):
            fields.suspect(
                Suspicion(
                    subject=name,
                    text=f"The column {quoted(name)} is chosen as the SD, but by its heading it "
                    "is a standard error. The p-values would then be far too small.",
                    remedies=(Answer("it is a standard error", "columns", {sd: "", se: name}),),
                    right="it is the SD",
                )
            )
