"""The committee's page."""

from collections import Counter
from collections.abc import Sequence

from trialapp import figures
from trialapp.reports.model import Block, Column, Heading, Row, Section, Sheet, Table, Text
from trialapp.reports.sections.departures import Review
from trialapp.trial import Arm, State, levels
from trialapp.trial.ledger.events import Recommendation
from trialapp.wording import sentences

_LINES = 32  # of the table of arms, that fit on the first page
_LATEST = 6
_COUNTED: dict[Recommendation, tuple[str, str]] = {
    "graduate": ("graduates", "graduate"),
    "stop for harm": ("stops for harm", "stop for harm"),
    "significant": ("differs from its control", "differ from their controls"),
    "stop for futility": ("stops for futility", "stop for futility"),
}


def section(state: State, review: Review) -> Section:
    """Where the arms would not fit on the page, it has the latest, and the full list follows."""
    decided, arms = state.ended, state.listed
    blocks: list[Block] = [Text(_headline(state), "lead"), _figures(state)]
    blocks += [Text(f"Warning: {warning}", "notice") for warning in _warnings(state, review)]
    blocks.append(Text(f"The question for each arm. {sentences.hypothesis(state.design)}"))
    explanation = Text(_explanation(state, review), "small")
    if sum(max(2, len(arm.name) // 25) for arm in arms) <= _LINES:
        blocks += [*_arms(state, arms), explanation]
    else:
        if decided:
            latest = _arms(state, decided[-_LATEST:], "Latest decisions")
            blocks += [Heading("The latest decisions"), *latest]
        blocks += [explanation, Heading("Every arm"), *_arms(state, arms)]
    return Section("Summary for the committee", blocks)


def _explanation(state: State, review: Review) -> str:
    notes = [
        "A level is the threshold that an arm's p-value must meet. Each decision uses a slot, and "
        "the budget left is the share of the procedure's sequence that belongs to the slots left."
    ]
    if any(not arm.analysis.rejected for arm in state.ended):
        notes.append(sentences.FUTILITY)
    if review.departures:
        count = figures.count(len(review.departures), "departure")
        notes.append(f"Section 6 lists {count} from the plan.")
    if state.blinded:
        notes.append(
            "This open report leaves out the outcomes of running arms, and control data entered "
            "since the last decision."
        )
    else:
        notes.append("This closed report shows the outcomes of running arms in section 3.")
    return " ".join(notes)


def _headline(state: State) -> str:
    running = len(state.queue)
    still = f" {figures.count(running, 'arm is', 'arms are')} still running." if running else ""
    if not state.ended:
        return f"No arm has been decided yet.{still}"
    counts = Counter(arm.standing for arm in state.ended)
    parts = [
        figures.count(counts[name], *words) for name, words in _COUNTED.items() if name in counts
    ]
    listed = figures.series(parts)
    latest = [f"{arm.name} ({arm.standing})" for arm in state.latest]
    decided = figures.count(len(state.ended), "arm")
    return f"Of {decided} decided, {listed}.{still} Last decided: {figures.names(latest, 4)}."


def _figures(state: State) -> Table:
    facts = sentences.slot_figures(state)
    shown, values = zip(*facts.values(), strict=True)
    sheet = Sheet("Slots", ["N", *facts], [[state.rule.current_bound, *values]])
    return Table([Column(title, 1, "figure") for title in facts], [Row(shown)], [sheet])


def _warnings(state: State, review: Review) -> list[str]:
    warnings = [levels.budget_warning(state), levels.lag_warning(state)]
    if levels.trial_guarantee(state).standing == "none":
        warnings.append("No error rate is guaranteed in this trial. Section 2 says why.")
    if review.revised_with_outcomes:
        warnings.append("The design was revised with outcomes visible. Section 6 says how and why.")
    if review.changed:
        warnings.append(
            f"Data were corrected after a decision, and would give another result for "
            f"{figures.names(review.changed, 4)}. The decisions stand; see section 6."
        )
    return [warning for warning in warnings if warning]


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
    rows = [(arm.name, arm.standing, sentences.why(state.design, arm)) for arm in arms]
    sheet = Sheet(name, [column.title for column in columns], rows)
    warned = sentences.warned(arms).items()
    warnings = (Text(f"Warning on {figures.names(who)}: {what}", "small") for what, who in warned)
    return [Table(columns, list(map(Row, rows)), [sheet]), *warnings]
