"""A file with a row for each arm's estimate, and its standard error or its 95% interval."""

import re
from dataclasses import replace

import numpy as np

from trialapp import checks
from trialapp.endpoints.cohorts import as_date
from trialapp.endpoints.estimates import KINDS, Kind, make_estimate
from trialapp.errors import TrialError
from trialapp.readers.fields import Fields
from trialapp.readers.model_roles import names_a_ratio
from trialapp.readers.plausibility import whole_file
from trialapp.readers.reading import Question, quoted
from trialapp.readers.shapes.arm_data import ArmData
from trialapp.readers.values import dates, numbers
from trialapp.readers.values.fractions import fractions, twice

_FIGURES = ("estimate", "se", "ci_low", "ci_high", "df")


def read(fields: Fields) -> list[ArmData]:
    """In the file's order. A row with no figures, as a model's reference has, gives no estimate."""
    if len(fields) > checks.MAX_ARMS:
        raise TrialError(
            f"{fields.table.name} has {len(fields):,} estimates, and a trial holds at most "
            f"{checks.MAX_ARMS:,} arms. For more tests, give a file of their p-values."
        )
    kind, groups, seen = _scale(fields), [], set()
    with fields.checking():
        fields.refuse_total()
        whole_file.examine(fields)
        names, codes = fields.names("arm", required=True)
        read = {
            role: numbers.measurements(fields, fields[role]) for role in _FIGURES if role in fields
        }
        days, batches, shares = dates.days(fields, "date"), fields.batches(), fractions(fields)
        refused = set(fields.problems.rows)
        for at, row in enumerate(fields["arm"].rows.tolist()):
            if row in refused:
                continue
            if codes[at] in seen:
                fields.problems.add(fields["arm"], [at], twice(fields))
            seen.add(codes[at])
            given = {role: x[at].item() for role, x in read.items() if not np.isnan(x[at])}
            day, estimate = as_date(int(days[at])), None
            ends = (given.get("ci_low"), given.get("ci_high")) if "se" not in fields else None
            try:
                if given.keys() - {"estimate"} or given.get("estimate") not in (
                    None,
                    KINDS[kind].neutral,
                ):
                    figures = given.get("estimate"), kind, given.get("se"), ends, given.get("df")
                    estimate = make_estimate(*figures)
            except TrialError as error:
                fields.problems.add_rows(np.array([row]), f"is refused: {error}".rstrip("."))
            plan = {"analysis": day} if day else {}
            arm = ArmData(names[codes[at]], dates=plan, batch=batches[at], row=at)
            groups.append(replace(arm, estimate=estimate, fraction=shares[at]))
    _warn(fields)
    return groups


def _scale(fields: Fields) -> Kind:
    name = fields["estimate"].name
    if fields.reading.scale is None and names_a_ratio(name):
        fields.reading = replace(fields.reading, scale="ratio")
    if fields.reading.scale is None:
        raise Question(
            f"Are the estimates in {quoted(name)} differences or ratios?",
            "Give --scale difference or --scale ratio.",
            "scale",
            {"difference": "Differences: arm minus control", "ratio": "Ratios: arm over control"},
        )
    kind = checks.choice("The scale", fields.reading.scale, KINDS)
    if kind != "ratio" and names_a_ratio(name):
        raise TrialError(
            f"By its heading, {quoted(name)} holds ratios, which cannot be read as differences. "
            "Mend the scale or the heading."
        )
    logged = ", and each standard error is that of its log" * (kind == "ratio" and "se" in fields)
    fields.notes.append(f"The estimates are {kind}s{logged}.")
    return kind


def _warn(fields: Fields) -> None:
    ends = (fields[role].name for role in ("ci_low", "ci_high") if role in fields)
    if other := next((name for name in ends if re.search(r"(?<![\d.])(80|90|99)\b", name)), None):
        fields.warnings.append(f"{quoted(other)} is taken as an end of a 95% interval. Is it one?")
