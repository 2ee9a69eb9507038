"""An unused column that shows the outcome to be a time, censored for some patients."""

import re

from trialapp import endpoints
from trialapp.endpoints import TIMES
from trialapp.readers.cells import is_missing, value_key
from trialapp.readers.fields import Fields
from trialapp.readers.reading import quoted
from trialapp.readers.roles import marks_censoring, names_role
from trialapp.readers.suspicion import Gravity, Suspicion

_TIME = re.compile(
    r"(?i)time|surv|(day|week|month|year)(?![\W_]?\d)|(?<![a-z])(os|pfs|dfs|efs|tte)(?![a-z])"
)
_STATUS = re.compile(r"(?i)(?<![a-z])(event|(fu)?stat(us)?|delta|dead|died|death)(?![a-z])")
_UNCENSORED = {"0", "n", "no", "false"}
_CODES = 20


def examine(fields: Fields) -> None:
    outcome, name = fields["outcome"].name, endpoints.holding(TIMES).name
    timed, unnamed = bool(_TIME.search(outcome)), names_role(outcome, "outcome")
    # Only the first that fits is named, so the plainest come first.
    ranks = {
        c: (not marks_censoring(c.name), value_key(c.name) != "event") for c in fields.unused()
    }
    for column in sorted(ranks, key=ranks.__getitem__):
        flagged = marks_censoring(column.name)
        status = (
            _STATUS.search(column.name) if timed else unnamed and value_key(column.name) == "event"
        )
        if not (flagged or status):
            continue
        cells = fields.in_use(column)
        if cells.kinds > _CODES:  # the date of censoring, or its description
            continue
        kinds = {value_key(value) for value in cells.distinct[0] if not is_missing(value)}
        if (flagged and kinds - _UNCENSORED) or len(kinds) in (2, 3):
            fields.suspect(
                Suspicion(
                    subject=column.name,
                    text=f"By the column {quoted(column.name)}, {quoted(outcome)} may hold "
                    "censored times. They are tested as plain measurements, as if every patient "
                    "had had the event.",
                    detail=f"If it does, choose the endpoint {name} (--endpoint {name}).",
                    right="the outcome is no censored time",
                    gravity=Gravity.ALL_BUT_SURELY
                    if flagged and (timed or unnamed)
                    else Gravity.POSSIBLY,
                )
            )
            return
