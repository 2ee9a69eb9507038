"""A script in R that recomputes a trial's decisions, with only the formulas that it needs.

The template and each test state their formulas afresh. Sharing code would make it no check.
"""

import textwrap
from bisect import bisect
from collections.abc import Iterable
from pathlib import Path

import jinja2

from trialapp.endpoints import UNTESTED
from trialapp.reports.model import Report
from trialapp.reports.writers import r_rows
from trialapp.trial import EndedArm, State, corrections, decision_rows
from trialapp.trial.analysing import scale_of
from trialapp.version import __version__

_TEMPLATE = Path(__file__).with_name("check.R.jinja")
_UNCHECKED = ("arm", "estimate", "ci_low", "ci_high")


def write(report: Report) -> bytes:
    state = report.state
    environment = jinja2.Environment(
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"r": _literal, "vector": _vector}
    used, sigma = dict.fromkeys(arm.analysis.test for arm in state.ended), bool(state.design.sigma)
    tests = [UNTESTED if n == UNTESTED.name else state.endpoint.test(n, sigma=sigma) for n in used]
    template = environment.from_string(_TEMPLATE.read_text("utf-8"))
    source = report.with_rows or state
    private, rows = r_rows.needs_patients(state), r_rows.tables(state, source)
    notice = (r_rows.WITHOUT if source.blinded else r_rows.PRIVATE) if private else None
    given: dict[str, object] = {
        "table": _table(state),
        "overturned": corrections.review(state).overturned,
    }
    given |= {"rows": rows, "notice": notice, "estimates": _estimates(state)}
    script = template.render(state=state, tests=tests, version=__version__, **given)
    return script.encode("ascii")


def _literal(value: object) -> str:
    """A value as R reads it. Text is escaped to ASCII, which every locale reads alike."""
    if isinstance(value, str):
        return '"' + "".join(map(_escaped, value)) + '"'
    if isinstance(value, bool):
        return str(value).upper()
    return "NA" if value is None else repr(value)


def _escaped(char: str) -> str:
    if char in '"\\':
        return "\\" + char
    return char if " " <= char <= "~" else f"\\U{{{ord(char):04X}}}"


def _vector(values: Iterable[object]) -> str:
    """As c(...), broken into lines between its items."""
    # The stand-in for a space keeps a name on one line.
    items = ", ".join(_literal(value).replace(" ", "\0") for value in values)
    lines = textwrap.wrap(items, 90, break_long_words=False, break_on_hyphens=False)
    text = "".join(lines) if len(items) < 60 else "\n  " + "\n  ".join(lines) + "\n"
    return f"c({text})".replace("\0", " ")


def _table(state: State) -> str:
    """The decisions in aligned columns. It holds numbers and fixed words, and no user's text."""
    ended = state.ended
    rows = (decision_rows.result_row(state.endpoint, arm) for arm in ended)
    batches = list(dict.fromkeys(slot.step for slot in state.slots))
    named: dict[str, Iterable[object]] = {"order": ()}
    if state.has_batches:
        named["batch"] = [bisect(batches, arm.slot.step) for arm in ended]
    named["test"] = [arm.analysis.test for arm in ended]
    if state.rule.entry.takes_lags:
        named["lag"] = [arm.slot.lag for arm in ended]
    if any(arm.analysis.direction for arm in ended):
        named["direction"] = [arm.analysis.direction for arm in ended]
    if state.design.method.test.on_rows:
        named["finite"] = [arm.analysis.estimate is not None for arm in ended]
    if state.design.sided == 2 and (state.design.method.test.on_rows or state.endpoint.needs_rows):
        named["leans"] = [_leans(state, arm) for arm in ended]
    named |= zip(
        decision_rows.result_columns(state.endpoint), zip(*rows, strict=True), strict=False
    )
    columns = [[name, *map(_word, named[name])] for name in named if name not in _UNCHECKED]
    widths = [max(map(len, column)) for column in columns]
    return "\n".join(
        " ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*columns, strict=True)
    )


def _leans(state: State, arm: EndedArm) -> int:
    """1 if its effect was recorded as above neutral, and -1 if below."""
    good = {"graduate": 1, "stop for harm": -1}.get(arm.standing, 0)
    return good * state.design.method.null.sign


def _estimates(state: State) -> str:
    """Those that were supplied and tested. ``good`` is 1 if a higher one is better, else -1."""
    method, lines = state.design.method, []
    for arm in state.ended:
        if (given := arm.analysis.supplied_estimate) and not arm.stopped:
            good = method.null_on(scale_of(method, arm.analysis)).sign
            figures = given.value, given.se, *(given.ci or (None, None)), given.df
            lines.append(" ".join(map(_word, (arm.slot.order, given.kind, good, *figures))))
    return "\n".join(lines)


def _word(value: object) -> str:
    return value.removeprefix("stop for ") if isinstance(value, str) else _literal(value)
