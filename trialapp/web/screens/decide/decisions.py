"""The parts of the Decide screen. A p-value appears only once its decision is recorded."""

from functools import partial

import streamlit as st

from trialapp import figures
from trialapp.errors import TrialError
from trialapp.store.handle import Trial
from trialapp.trial import EndedArm, State
from trialapp.trial.decision_checks import CHECKS, UNANSWERED, Finding
from trialapp.trial.rules import deciding
from trialapp.web import menu
from trialapp.web.widgets import forms, text
from trialapp.wording import results, sentences, verdicts

LAST_SLOT = (
    "This uses the last slot. After it no arm can be tested and N cannot be raised. If more arms "
    "may come, amend N first."
)
_DESPITE = "I have looked into what was suspected of the imported file, and decide all the same"
_DONE = "Recorded the decision."


def last_step(state: State) -> None:
    """The newest decision, or the newest batch's."""
    with st.container(border=bool(state.ended)):
        for arm in state.latest:
            headline = f"Decision {arm.slot.order}, {arm.name}: {results.status(state, arm)}"
            st.subheader(text.md(headline), anchor=False)
            text.paragraph(verdicts.why(state, arm))
            for warning in filter(
                None, (verdicts.corrected(state, arm), *verdicts.warnings(state, arm))
            ):
                text.warning(warning)
            if not arm.stopped:
                question = sentences.arm_hypothesis(state.design, arm.analysis)
                text.caption(f"{question} {verdicts.futility(state, [arm])}")


def next_step(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "decide")
    seen_key = form.key("seen")
    seen = st.session_state.get(seen_key)
    # A click whose button is gone, because someone else took the step, must not pass in silence.
    clicked = st.session_state.get(form.key("record"))
    if clicked and form.was_recorded:
        form.finish(_DONE)
    try:
        names = _choose(state, form)
        shown = deciding.preview(state, names) if names else None
    except TrialError as error:
        text.warning(str(error))
        menu.link("arms", "Go to Arms and outcomes")
        shown = None
    if clicked and (shown is None or shown.token != seen):
        text.error(deciding.STALE)
    if shown is None:
        return

    _show(state, shown)
    with st.form(form.key(), border=False):
        batch = st.text_input("Batch's name", key=form.key("batch")) if len(names) > 1 else None
        reason = None
        if shown.passed_over:
            label = f"Reason for not deciding {shown.passed_over} first"
            reason = st.text_input(text.md(label), key=form.key("reason"), help="Reports print it.")
        promise = "The data are complete, and I know that a decision cannot be undone"
        sure = st.checkbox(promise, key=form.key(shown.token))
        if any(found.check == UNANSWERED for own in shown.findings for found in own):
            sure &= st.checkbox(_DESPITE, key=form.key(f"{shown.token}:suspicion"))
        st.form_submit_button("Record the decision", type="primary", key=form.key("record"))
        if clicked and shown.token == seen and not sure:
            text.error("Tick the box to confirm. Nothing was recorded.")
        elif clicked and shown.token == seen:
            step = partial(deciding.decide, names=names, batch=batch, reason=reason, seen=seen)
            form.submit(
                lambda t: t.atomically(lambda draft: draft.append(step(draft.state))), _DONE
            )
    st.session_state[seen_key] = shown.token


def _choose(state: State, form: forms.Form) -> list[str]:
    queue = [arm.name for arm in state.queue]
    if not queue:
        raise TrialError("No arm is waiting for a decision. Register one and enter its outcomes.")
    batches = state.rule.entry.takes_batches and len(queue) > 1
    if batches and st.toggle(
        "Several arms read out together",
        key=form.key("together"),
        help="They are tested as one batch, so that their order does not matter and each can gain "
        "from the others' discoveries.",
    ):
        return st.multiselect("Arms in the batch", queue, queue[:2], key=form.key("arms"))
    help_text = "Arms are offered by planned analysis date, then as registered."
    return [st.selectbox("Arm", queue, key=form.key("arm"), help=help_text)]


def _show(state: State, shown: deciding.Preview) -> None:
    rows, notes = [], []
    for i, item in enumerate(shown.evidence):
        level, best = (figures.probability(at[i]) for at in (shown.levels, shown.best_levels))
        given = [f"{item.missing:,} more had no outcome"] if item.missing else []
        if item.supplied:
            what = "an estimate" if item.supplied.estimate else "a p-value"
            given.append(f"{what} is supplied; source: {item.supplied.source}")
        own, control = (results.group(state.endpoint, g) for g in (item.group, item.control_group))
        data = (
            text.with_asides(own, given),
            text.with_asides(control, [sentences.controls_used(item)]),
        )
        span = level if level == best else f"{level}, or up to {best}"
        rows.append((text.strong(item.arm), *data, text.strong(span)))
        notes += [f"{item.arm}: {finding.text}{_cost(finding)}" for finding in shown.findings[i]]
    first = shown.evidence[0]
    names = (first.arm, sentences.control_name(first)) if len(rows) == 1 else ("each arm",)
    test = f" Test: {sentences.test(state.design)}." if state.design.method.adjusted else ""
    text.paragraph(sentences.hypothesis(state.design, *names) + test)
    text.table(("Arm", "Its data", "Its control's data", "Level"), rows)
    rise = " In a batch it rises with each further discovery." if len(rows) > 1 else ""
    text.caption(
        f"The p-value must be at or below the level.{rise} It appears once the decision is "
        "recorded, so that it cannot sway the order of testing."
    )
    with st.container():
        for note in notes:
            text.warning(note)
        if shown.uses_last_slot:
            text.warning(LAST_SLOT)


def _cost(finding: Finding) -> str:
    if finding.check == UNANSWERED:
        return " To answer this, import the file again. Otherwise it stays with the decision."
    voids = CHECKS[finding.check].leaves == "none"
    return " With this decision the trial has no guaranteed error rate." if voids else ""


def note(trial: Trial) -> None:
    state, form = trial.state, forms.Form(trial, "note")
    with st.form(form.key(), border=False):
        arm = st.selectbox(
            "About", state.arms, index=None, placeholder="The whole trial", key=form.key("arm")
        )
        words = st.text_area("What the committee resolved", key=form.key("text"))
        text.caption(
            "It stands beside the recommendation, and every reader sees it: leave out the outcomes "
            "of running arms."
        )
        if st.form_submit_button("Record the note", type="primary"):
            form.submit(lambda t: t.add_note(words, arm=arm), "Recorded the note.")


def decisions_table(state: State) -> None:
    def row(arm: EndedArm) -> tuple[str, ...]:
        line, used = results.line(state, arm), sentences.controls_used(arm.analysis)
        return line._replace(
            arm=text.strong(line.arm),
            control_data=text.with_asides(line.control_data, [used]),
            p_value=text.unbroken(line.p_value),
            level=text.unbroken(line.level),
            recommendation=text.status(line.recommendation),
        ).cells(state)

    data = "Its data", "Its control's data", results.effect_heading(state)
    header = results.Line("", "Arm", *data, "P-value", "Level", "Recommendation")
    text.table(header.cells(state), map(row, state.ended))
    if said := results.effects_note(state):
        text.caption(said)
    menu.link("overview", "See the trajectory on the Overview")
