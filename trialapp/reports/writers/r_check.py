"""A script in base R that recomputes a trial's decisions, with only the formulas that it needs.

The template and each test state their formulas afresh. Sharing code would make it no check.
"""

import textwrap
from bisect import bisect
from collections.abc import Iterable
from pathlib import Path

import jinja2

from trialapp.endpoints import UNTESTED
from trialapp.reports.model import Report
from trialapp.trial import State, corrections, decision_rows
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
    given = {"table": _table(state), "overturned": corrections.review(state).overturned}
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
    named |= zip(
        decision_rows.result_columns(state.endpoint), zip(*rows, strict=True), strict=False
    )
    columns = [[name, *map(_word, named[name])] for name in named if name not in _UNCHECKED]
    widths = [max(map(len, column)) for column in columns]
    return "\n".join(
        " ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*columns, strict=True)
    )


def _word(value: object) -> str:
    return value.removeprefix("stop for ") if isinstance(value, str) else _literal(value)
