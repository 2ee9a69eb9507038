"""What the Overview shows, worked out once for each state of a ledger."""

from dataclasses import dataclass

import plotly.graph_objects as go
import streamlit as st

from trialapp.charts import groups, groups_screen, model, path, path_screen, screen
from trialapp.errors import TrialError
from trialapp.store.handle import Trial
from trialapp.trial import Arm, EndedArm, State, corrections, guarantees
from trialapp.web import context
from trialapp.web.widgets import forms, plots, text
from trialapp.wording import alerts, results, sentences, sequential, verdicts

_POLL_SECONDS = 2
_IN_A_ROW = 10


@dataclass(frozen=True, kw_only=True)
class Overview:
    """Plain text, but for the two tables, which are HTML. A chart with nothing to show is None.

    The trajectory and each forest plot have their captions. The ``charted`` arms can be drawn
    beside their controls, and the ``looked`` between their boundaries.
    """

    metrics: list[tuple[str, str, str]]
    news: list[str]
    warnings: list[str]
    question: str
    arms: str
    futility: str
    notes: list[str]
    trajectory: tuple[go.Figure, str]
    timeline: go.Figure | None
    undated: int
    forests: list[tuple[go.Figure, str]]
    charted: list[str]
    looked: list[str]
    guarantee: str
    design: str
    description: str | None


def overview(trial: Trial) -> tuple[State, Overview]:
    """The committee's page. Statisticians see the same one, so it can be shown in a meeting."""
    state = trial.open_state
    return state, _build(state.fingerprint, state)


def follow(trial: Trial, state: State) -> None:
    """Redraw the page once the ledger has moved on from ``state``."""

    @st.fragment(run_every=_POLL_SECONDS)
    def poll() -> None:
        try:
            moved = context.store().get(trial.name).state.fingerprint != state.fingerprint
        except TrialError:
            moved = True
        if moved:
            st.rerun()

    poll()


# The fingerprint is a hash of the whole ledger, and the state is always the blinded one. So an
# entry is found only by someone who has just been given that very state.
@st.cache_resource(max_entries=32, show_spinner=False)
def _build(fingerprint: str, _state: State) -> Overview:
    state = _state
    timeline, trajectory = model.timeline(state), model.trajectory(state)
    guarantee = guarantees.trial_guarantee(state)
    arms, notes = state.listed, sentences.notes_by_arm(state)
    return Overview(
        metrics=_metrics(state),
        news=sequential.news(state),
        warnings=alerts.of_trial(state),
        question=sentences.hypothesis(state.design),
        arms=text.table_html(
            ("Arm", "Recommendation", "Why"), (_row(state, arm, notes[arm.name]) for arm in arms)
        ),
        futility=verdicts.futility(state, state.ended),
        notes=notes[None],
        trajectory=(screen.trajectory(trajectory), trajectory.caption),
        timeline=screen.timeline(timeline) if timeline.bars else None,
        undated=len(timeline.undated),
        forests=[(screen.forest(chart), chart.caption) for chart in model.forests(state)],
        charted=[arm.name for arm in state.in_time if groups.has_chart(state, arm)],
        looked=[arm.name for arm in state.in_time if path.has_chart(state, arm)],
        guarantee=f"{guarantee.label}. {guarantee.text}",
        design=text.table_html(("Setting", "Value", ""), sentences.design_rows(state)),
        description=state.design.description,
    )


def between_boundaries(state: State, names: list[str]) -> None:
    text.heading("Interim looks of the arms that have ended")
    chart = path.chart(state, _one_of(state, names, "looked"))
    plots.show(path_screen.draw(chart), "path", chart.title)
    text.caption(chart.caption)


def _one_of(state: State, names: list[str], chart: str) -> EndedArm:
    """One arm at a time, the latest first, so that the page does not grow with the trial."""
    name = names[-1]
    if len(names) > 1:
        key = f"{chart}:{state.name}:{len(names)}"
        few = len(names) <= _IN_A_ROW
        titles = {name: text.md(name) if few else name for name in names}
        name = (forms.radio if few else forms.select)("Arm", key, titles, name)
    return next(arm for arm in state.ended if arm.name == name)


def beside_control(state: State, names: list[str]) -> None:
    heading, arm = st.container(), _one_of(state, names, "charted")
    title, figure, caption = _groups((arm.ending.record.hash, arm.name, arm.control), state, arm)
    with heading:
        text.heading(title)
    plots.show(figure, "groups", f"{title} of the chosen arm and its control")
    text.caption(caption)


# The chart follows from its decision's record and the two names, so later events leave it as it is.
@st.cache_resource(max_entries=64, show_spinner=False)
def _groups(key: tuple[str, ...], _state: State, _arm: EndedArm) -> tuple[str, go.Figure, str]:
    chart = groups.chart(_state, _arm)
    return chart.title, groups_screen.draw(chart), chart.caption


def _metrics(state: State) -> list[tuple[str, str, str]]:
    graduated = f"{sum(arm.graduated for arm in state.ended):,} of {len(state.ended):,}"
    terms = (sentences.TERMS[term] for term in ("slot", "slot", "level", "budget"))
    facts = zip(sentences.slot_figures(state).items(), terms, strict=True)
    lost = sum(state.arms[name].graduated for name in corrections.review(state).overturned)
    label = f"Graduated ({lost:,} overturned)" if lost else "Graduated"
    first = (label, graduated, "Of the arms that have been decided.")
    return [first, *((label, shown, term) for (label, (shown, _)), term in facts)]


def _row(state: State, arm: Arm, notes: list[str]) -> tuple[str, str, str]:
    found = arm.analysis if arm.ending else None
    asides = [
        verdicts.corrected(state, arm),
        *(f"Warning: {warning}" for warning in verdicts.warnings(state, arm)),
        sentences.missing(found) if found and (found.missing or found.control_missing) else "",
    ]
    why = text.with_asides(verdicts.why(state, arm), asides + notes)
    return text.strong(arm.name), text.status(results.status(state, arm)), why
