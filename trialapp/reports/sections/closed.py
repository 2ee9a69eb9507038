"""What only a closed report shows: the running arms' looks and outcomes, and new control data."""

from trialapp.endpoints import Group
from trialapp.endpoints.groups import COMMON
from trialapp.reports.model import Block, Column, Heading, Row, Sheet, Table, Text, Value
from trialapp.reports.sections import looks
from trialapp.trial import State, cohorts_of, decision_checks, looking
from trialapp.trial.evidence import control_entries
from trialapp.wording import results, sentences


def blocks(state: State) -> list[Block]:
    title, step = "arms still running", "decision"
    if state.design.looks:
        title, step = "the newest data of running arms", "analysis"
    found = [*looks.of_running(state), Heading(f"Closed: {title}")]
    if state.queue:
        untested = f"No test is run here: a p-value is computed only when its {step} is recorded."
        found += [_running(state), Text(untested, "small")]
    else:
        found.append(Text("No arm is running."))
    if state.design.has_outcomes:
        found += [Heading("Closed: control data"), _controls(state)]
    return found


def _running(state: State) -> Table:
    rows, values = [], []
    for arm in state.queue:
        item, found = decision_checks.so_far(state, arm)
        given, warnings = item.supplied, (finding.text for finding in found)
        what = given and results.kind(given).capitalize()
        supplied = given and f"{what} supplied: {results.supplied(given)} ({given.source})"
        details = (sentences.controls_used(item), sentences.missing(item), supplied, *warnings)
        if state.design.looks and looking.fraction(state, arm, item) is not None:
            details = (f"It {looking.progress(state, arm, item)}.", *details)
        cells = [item.arm, *_shown(state, item.group, item.control_group)]
        rows.append(Row(cells, [line for line in details if line]))
        data = _values(state, item.group, item.control_group)
        p = (given.p_value, given.below) if given else (None, None)
        values.append([item.arm, item.control, *data, *p])
    header = ["arm", "control", *_names(state, "", "control_"), "supplied_p_value", "p_below"]
    columns = [Column("Arm", 1, "strong"), Column("Arm's data", 1), Column("Control's data", 1)]
    return Table(columns, rows, [Sheet("Running arms", header, values)])


def _controls(state: State) -> Table:
    """A graduated arm that goes on enrolling is listed too, since it may become the control."""
    last, pool = state.last_ending, state.endpoint.pool
    graduated = (arm.name for arm in state.arms.values() if arm.graduated)
    rows, values = [], []
    for name in dict.fromkeys([*state.controls, *graduated]):
        entries = control_entries(state, name)
        if entries or name in state.controls:
            every = pool(cohorts_of(entries))
            new = pool(cohorts_of(entry for entry in entries if entry.root > last))
            label = f"{name}, after its own test" if name in state.arms else name
            cells = _shown(state, every, new)
            if new and any(entry.until for entry in state.current_entries(name, at=last or 1)):
                new, cells[1] = None, "all the rows again, as they now stand"
            rows.append(Row([label, *cells]))
            values.append([name, *_values(state, every, new)])
    columns = [
        Column("Control", 1, "strong"),
        Column("All patients so far", 1),
        Column("Entered since the last decision", 1),
    ]
    header = ["control", *_names(state, "", "new_")]
    return Table(columns, rows, [Sheet("Control data", header, values)])


def _shown(state: State, *groups: Group | None) -> list[str]:
    return [results.group(state.endpoint, group) or "none" for group in groups]


def _names(state: State, *prefixes: str) -> list[str]:
    names = dict.fromkeys((*COMMON, *state.endpoint.columns))
    return [prefix + name for prefix in prefixes for name in names]


def _values(state: State, *groups: Group | None) -> list[Value]:
    return [group[name] if group else None for group in groups for name in _names(state, "")]
