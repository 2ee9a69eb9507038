"""The committee's page."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from trialapp import figures
from trialapp.reports.model import Block, Column, Heading, Row, Section, Sheet, Table, Text
from trialapp.reports.sections import decisions, looks
from trialapp.trial import Arm, State, corrections, monitoring
from trialapp.trial.ledger.analyses import Recommendation
from trialapp.wording import alerts, results, sentences, sequential, verdicts
from trialapp.wording.monitoring import alerts as for_monitors

_LINES = 34  # of alerts and of the table of arms, that fit on the first page
_LINE = 95  # characters
_BESIDE = 55  # likewise, beside an arm's name and recommendation
_LATEST = 6
_COUNTED: dict[Recommendation, tuple[str, str]] = {
    "graduate": ("graduates", "graduate"),
    "stop for harm": ("stops for harm", "stop for harm"),
    "significant": ("differs from its control", "differ from their controls"),
    "not shown yet": ("waits for later discoveries", "wait for later discoveries"),
    "stop for futility": ("stops for futility", "stop for futility"),
    "stopped": ("was stopped without a test", "were stopped without a test"),
}
# An arm that is stopped after a look, or while it waits, has had a test.
_STOPPED: dict[Recommendation, tuple[str, str]] = {"stopped": ("was stopped", "were stopped")}


def section(state: State, departures: int) -> Section:
    """Where the arms would not fit on the page, it has the latest, and the full list follows."""
    decided, monitored = state.in_time, {arm.name for arm in monitoring.monitored(state)}
    arms = [arm for arm in state.listed if arm.name not in monitored]
    notices = dict.fromkeys(for_monitors(state), "")
    notices |= dict.fromkeys(alerts.of_trial(state), "Warning: ")
    notices |= dict.fromkeys(sequential.news(state)[-_LATEST:], "News: ")
    blocks: list[Block] = [Text(_headline(state), "lead")]
    blocks += [*(Text(kind + text, "notice") for text, kind in notices.items()), _figures(state)]
    blocks.append(Text(f"The question for each arm. {sentences.hypothesis(state.design)}"))
    explanation = Text(_explanation(state, departures), "small")
    remarks = {text for arm in decided for text in _remarks(state, arm)}
    lines = sum(1 + len(text) // _LINE for text in (*notices, *remarks))
    lines += sum(len(decisions.course(state, arm)) // _BESIDE for arm in decided[:_LINES])
    if monitored:
        others = [Heading("The other arms")] if arms else []
        blocks += [*looks.at_last_look(state), *others, *_arms(state, arms), explanation]
    elif lines + sum(max(2, len(arm.name) // 25) for arm in arms) <= _LINES:
        blocks += [*_arms(state, arms), explanation]
    else:
        if decided:
            latest = _arms(state, decided[-_LATEST:], "Latest decisions")
            blocks += [Heading("The latest decisions"), *latest]
        blocks += [explanation, Heading("Every arm"), *_arms(state, arms)]
    return Section(f"Summary for the {'monitors' if monitored else 'committee'}", blocks)


def _explanation(state: State, departures: int) -> str:
    slots = "Each decision uses a slot"
    if state.design.looks:
        slots = "An arm's looks share its level. Its first analysis takes a slot"
    notes = [
        f"A level is the threshold that an arm's p-value must meet. {slots}, and "
        "the budget left is the share of the procedure's sequence that belongs to the slots left."
    ]
    notes += filter(None, [verdicts.futility(state, state.ended)])
    if departures:
        notes.append(f"Section 6 lists {figures.count(departures, 'departure')} from the plan.")
    if state.blinded:
        notes.append(
            "This open report leaves out the outcomes of running arms, and of the controls that no "
            "ended arm was compared with."
        )
        if any(arm.looks_taken for arm in state.queue):
            notes.append("That an arm goes on after a look says nothing more of its results.")
    else:
        what = "looks and outcomes" if state.design.looks else "outcomes"
        notes.append(f"This closed report shows the {what} of running arms in section 3.")
    return " ".join(notes)


def _headline(state: State) -> str:
    running = len(state.queue)
    still = f" {figures.count(running, 'arm is', 'arms are')} still running." if running else ""
    if looked := sum(arm.looks_taken > 0 for arm in state.queue):
        who = f"{looked:,} of them" if looked < running else "each" if running > 1 else "it"
        have = "have" if 1 < looked < running else "has"
        still = f"{still[:-1]}, and {who} {have} had an interim look."
    if not state.ended:
        return f"No arm has been decided yet.{still}"
    counts = Counter(arm.standing for arm in state.ended)
    words = _COUNTED | _STOPPED if state.overlapping else _COUNTED
    parts = [figures.count(counts[name], *words[name]) for name in words if name in counts]
    listed = figures.series(parts)
    if overturned := len(corrections.review(state).overturned):
        listed += f"; corrections overturn {overturned:,} of those results"
    latest = [f"{arm.name} ({results.status(state, arm)})" for arm in state.latest]
    decided = figures.count(len(state.ended), "arm")
    return f"Of {decided} decided, {listed}.{still} Last decided: {figures.names(latest, 4)}."


def _figures(state: State) -> Table:
    facts = sentences.slot_figures(state)
    shown, values = zip(*facts.values(), strict=True)
    sheet = Sheet("Slots", ["N", *facts], [[state.rule.current_bound, *values]])
    return Table([Column(title, 1, "figure") for title in facts], [Row(shown)], [sheet])


def _remarks(state: State, arm: Arm) -> list[str]:
    said = (verdicts.corrected(state, arm), *verdicts.warnings(state, arm))
    return [text for text in said if text]


def _arms(state: State, arms: Sequence[Arm], name: str = "Recommendations") -> list[Block]:
    if not arms:
        return []
    longest = max(len(arm.name) for arm in arms)
    width = 14 if longest <= 12 else 22 if longest <= 40 else 36
    columns = [
        Column("Arm", width, "strong"),
        Column("Recommendation", 19, "status"),
        Column("Why", 81 - width),
    ]
    # A warning that several arms have stands once, below them.
    warned = verdicts.warned(arms, partial(verdicts.warnings, state))
    shared = {what: who for what, who in warned.items() if len(who) > 1}
    rows, values = [], []
    for arm in arms:
        cells = arm.name, results.status(state, arm), verdicts.why(state, arm)
        own = (f"Warning: {text}" for text in verdicts.warnings(state, arm) if text not in shared)
        rows.append(Row(cells, [text for text in (verdicts.corrected(state, arm), *own) if text]))
        values.append([*cells, "\n".join(_remarks(state, arm)) or None])
    sheet = Sheet(name, [*(column.title for column in columns), "Warnings"], values)
    below = (
        Text(f"Warning on {figures.names(who)}: {what}", "small") for what, who in shared.items()
    )
    return [Table(columns, rows, [sheet]), *below]
