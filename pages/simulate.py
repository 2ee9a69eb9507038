"""What-if: the error rates and power of a whole design, and the best way to run it."""

from functools import partial

import streamlit as st

from trialapp.simulation import choose, rest_of_trial, runner
from trialapp.simulation.scenario import Scenario, parse
from trialapp.web import context
from trialapp.web.screens.simulate import form, jobs, ranking, results
from trialapp.web.screens.simulate.words import DESIGNS, FILE, TRIAL
from trialapp.web.widgets import forms, text

trial = context.optional_trial()
state = trial.open_state if trial else None
text.title("Simulate", trial.name if trial else None)
text.info(
    "This is a what-if. It runs a design many times on simulated patients, to see how many "
    "effective arms each procedure finds and how often it errs. It changes no trial's decisions."
)

going_on = state and rest_of_trial.arms_left(state) != 0
titles = {name: words[0] for name, words in DESIGNS.items() if name != TRIAL or going_on}
key, first = f"simulate:design:{state.name if state else ''}", next(iter(titles))
design = forms.radio("What to simulate", key, titles, first, persist_state="session")
text.caption(DESIGNS[design][1])
if state and not going_on:
    text.caption("The open trial has used all its slots, so there is no more of it to simulate.")

scenario: Scenario | None = None
with text.refusals():
    if design == FILE:
        if file := st.file_uploader("Scenario file", type="toml", max_upload_size=1):
            scenario = parse(file.getvalue(), file.name)
    elif design == TRIAL and state:
        scenario = form.checked(form.this_trial(state))
    else:
        scenario = form.checked(form.blank_design(design))
for warning in scenario.warnings if scenario else ():
    text.warning(warning)
if scenario and scenario.model.notes:
    text.caption(" ".join(scenario.model.notes))

decided = bool(scenario and scenario.model.under_way)
with st.container(horizontal=True, vertical_alignment="center"):
    simulating = st.button("Run simulation", type="primary", disabled=scenario is None)
    choosing = st.button(
        "Choose for my design",
        disabled=scenario is None or decided,
        help="A trial cannot change its procedure after its first decision."
        if decided
        else "Ranks every test, procedure and sequence by its power under these assumptions, "
        "with interim looks and without.",
    )
    familywise = st.checkbox(
        "Confirmatory trial",
        disabled=decided,
        help="Choose only among the procedures that limit the chance of even one false discovery.",
    )
    if scenario:
        ranking.scenario_download("Download the scenario", scenario)

slot = f"simulate:job:{state.name if state else ''}"
if scenario and (simulating or choosing):
    with text.refusals():
        planned = choose.candidates(scenario, familywise=familywise) if choosing else scenario
        planned.check_size(jobs.MAX_DECISIONS, ", or download it for trialapp simulate")
        job = jobs.start(partial(choose.rank if choosing else runner.run, planned))
        st.session_state[slot] = job, scenario.keys

if slot in st.session_state:
    job, keys = st.session_state[slot]
    results.show_job(job, outdated=scenario is None or scenario.keys != keys)
