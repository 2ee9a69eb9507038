"""What the other procedures would have said."""

from collections.abc import Iterable

from trialapp.reports.model import Column, Row, Section, Sheet, Table, Text, Value
from trialapp.trial import what_if
from trialapp.trial.state import State

_TITLE = "What other procedures would have said"
_MARK = "What-if: this is not the trial's analysis."
_SHORT_NAME = 30


def section(state: State) -> Section:
    if not state.decisions:
        return Section(_TITLE, [Text("There is nothing to compare until an arm is decided.")])
    found = what_if.alternatives(state)
    named = all(len(decision.arm) <= _SHORT_NAME for decision in state.decisions)
    labels = {d.arm: d.arm if named else f"no. {d.order}" for d in state.decisions}
    rows = [
        [
            other.label,
            other.guarantee_label,
            len(other.discoveries),
            _changes(labels, other, found[0]),
        ]
        for other in found
    ]
    columns = [
        Column("Procedure", 29),
        Column("Guarantee here", 22),
        Column("Discoveries", 12, "number"),
        Column("Against the trial's decisions", 37),
    ]
    totals = Sheet("Other procedures", [column.title for column in columns], rows, _MARK)
    return Section(
        _TITLE,
        [
            Text(
                f"{_MARK} The decisions are those of {state.rule.entry.title}. Choosing a "
                "procedure after seeing its results would void every guarantee.",
                "notice",
            ),
            Table(
                columns,
                [Row([str(value) for value in row]) for row in rows],
                [totals, _levels(state, found)],
            ),
            Text(
                "Each procedure takes the recorded p-values in the recorded order, with the "
                "trial's alpha and its own default settings. A hindsight procedure needs every "
                "p-value at once, so it cannot run a trial."
                + ("" if named else " Arms are numbered as in section 3."),
                "small",
            ),
        ],
    )


def _changes(labels: dict[str, str], other: what_if.Alternative, own: what_if.Alternative) -> str:
    if other.is_trials_own:
        return "The trial's analysis."

    def listed(words: str, arms: Iterable[str], but: Iterable[str] = ()) -> str:
        left_out = set(but)
        shown = ", ".join(labels[arm] for arm in arms if arm not in left_out)
        return shown and words.format(shown.replace(", no. ", ", "))

    sentences = (
        listed("Also finds {}.", other.discoveries, but=own.discoveries),
        listed("Misses {}.", own.discoveries, but=other.discoveries + other.unsettled),
        listed("Needs the exact p-value of {}, counted here as missed.", other.unsettled),
    )
    return " ".join(filter(None, sentences)) or "The same."


def _levels(state: State, found: list[what_if.Alternative]) -> Sheet:
    rows: list[list[Value]] = [
        [other.label, decision.order, decision.arm, decision.p_value, level, rejected]
        for other in found
        for decision, level, rejected in zip(
            state.decisions,
            other.result.levels.tolist(),
            other.result.rejected.tolist(),
            strict=True,
        )
    ]
    header = ["procedure", "order", "arm", "p_value", "level", "rejected"]
    return Sheet("Other procedures by arm", header, rows, _MARK)
