"""What the Simulate screen shows of a simulation or a ranking."""

import streamlit as st

from trialapp.charts.simulation import BARS, measure_chart
from trialapp.figures import count, percent
from trialapp.simulation.ahead import TrialAhead
from trialapp.simulation.choose import Ranking
from trialapp.simulation.model import Model
from trialapp.simulation.platforms import Platform
from trialapp.simulation.results import ERROR_RATES, MEASURES, Results
from trialapp.simulation.scenario import Scenario
from trialapp.simulation.verdict import ADVICE, Performance, flags_on, performances, verdict
from trialapp.web.screens.simulate.jobs import Job
from trialapp.web.screens.simulate.ranking import scenario_download, show_ranking
from trialapp.web.widgets import forms, plots, text
from trialapp.web.widgets.downloads import download

_POLL_SECONDS = 0.5
_MOST_ROWS = 600
_STANDINGS = {"keeps": "✓ Yes", "unclear": "? Too close to call", "exceeds": "✗ No"}
_NEWS = {"good": text.success, "bad": text.warning, "neither": text.info}
_HINDSIGHT = "Hindsight only: it cannot run a trial"


def show_job(job: Job, *, outdated: bool) -> None:
    """Its progress, or how it ended. ``outdated`` says that the fields have changed since."""
    if not job.ended.is_set() and not job.cancelled.is_set():
        _follow(job)
    elif job.error:
        text.error(job.error)
    elif job.result is None:
        text.info("The simulation was cancelled.")
    else:
        text.heading("Simulated results")
        if outdated:
            text.warning("The settings have changed since these results. Run again to update them.")
        if isinstance(job.result, Ranking):
            show_ranking(job.result)
        elif isinstance(job.result, TrialAhead):
            _show_ahead(job.result)
        elif isinstance(job.result, Results):
            _show_results(job.result)


@st.fragment(run_every=_POLL_SECONDS)
def _follow(job: Job) -> None:
    if job.ended.is_set() or job.cancelled.is_set():
        st.rerun()
    st.progress(job.progress, f"Simulating: {job.progress:.0%}")
    st.button("Cancel", on_click=job.cancel)


def _show_results(results: Results) -> None:
    found = verdict(results)
    _NEWS[found.news](found.sentence)
    _warn(found.flags)
    header, *rows = _summaries(performances(results), results.scenario.model)
    text.table(header, rows)
    _notes(results.scenario)
    _details(results, {"Download their scenario": results.scenario})


def _show_ahead(ahead: TrialAhead) -> None:
    """The trial as it is comes first, whatever else has more power."""
    scenarios = [side.scenario for side in ahead.sides]
    model = scenarios[0].model
    text.info("\n".join(ahead.sentences))
    _warn(flags_on(ahead.own, model))
    header, *rows = zip(*_summaries(ahead.own, model), strict=True)
    text.table(header, rows)
    assert isinstance(model, Platform)
    _notes(scenarios[0], f"Test: {model.test(ahead.own[0].contender.approach).label}.")
    if ahead.others:
        st.subheader("For comparison only", anchor=False)
        text.caption(
            "The trial can no longer take these. Its first analysis fixed its procedure, its test "
            "and which controls it uses."
            if model.under_way
            else "To take one of these, revise the design before the first analysis."
        )
        header, *rows = _summaries(ahead.others, model)
        text.table(header, rows)
        _warn(flags_on(ahead.others, model))
    labels = "Download their scenario", "Download the proposed N's scenario"
    _details(ahead.together, dict(zip(labels, scenarios, strict=False)))


def _warn(flags: list[str]) -> None:
    if flags:
        text.warning("\n".join(flags))


def _notes(scenario: Scenario, *first: str) -> None:
    model = scenario.model
    note = f"From {count(scenario.replicates, 'simulated trial')}; ± is the standard error."
    if len(model.shares) > 1:
        averaged = "Power and patients are" if model.looks else "Power is"
        note += f" {averaged} the average over the shares that have effective arms."
    if model.advises:
        note += f" {ADVICE}"
    if model.under_way:
        note += (
            " Power and discoveries count the arms to come. Error rates are the whole trial's, "
            "with its recorded discoveries taken to be true."
        )
    text.caption(" ".join((*first, note, *model.notes)))


def _details(results: Results, files: dict[str, Scenario]) -> None:
    scenario, model = results.scenario, results.scenario.model
    if any("power" in row.estimates for row in results.rows):
        _chart(results, "power")
    others = {name: MEASURES[name].title for name in results.measures if name != "power"}
    _chart(results, forms.radio("Show", "measure", others, "fdr"))
    with st.expander("Every figure"):
        if model.advises:
            text.caption("Here and in the download, error rates too follow the advice on futility.")
        text.table(
            ("Share effective", "Procedure", *(MEASURES[m].title for m in results.measures)),
            (
                (
                    "As set" if row.share is None else percent(row.share),
                    row.contender.title,
                    *(text.unbroken(row.shown(name)) for name in results.measures),
                )
                for row in results.rows[:_MOST_ROWS]
            ),
        )
        if len(results.rows) > _MOST_ROWS:
            text.caption(f"These are the first {_MOST_ROWS} rows. The download has them all.")
    with st.expander("What each procedure guarantees"):
        said = (
            (c.title, c.guarantee.text if c.guarantee else _HINDSIGHT) for c in scenario.contenders
        )
        text.table(("Procedure", "Guarantee"), said)
    with st.container(horizontal=True):
        download("Download the results", results.to_csv, "simulation.csv")
        for label, each in files.items():
            scenario_download(label, each)


def _chart(results: Results, measure: str) -> None:
    title, meaning = MEASURES[measure]
    if measure == "fdx":
        meaning += f" Here it is {percent(results.scenario.fdx_threshold)}."
    if measure in ERROR_RATES and results.scenario.model.advises:
        meaning += " Advice on futility is ignored."
    st.subheader(title, anchor=False)
    text.caption(f"{meaning} Bars are {BARS} standard errors either side.")
    plots.show(measure_chart(results, measure), f"chart-{measure}", f"{title} of each procedure")


def _summaries(every: list[Performance], model: Model) -> list[tuple[str, ...]]:
    """A header, and a row for each."""
    sized = ["Mean patients an arm"] * bool(model.looks)
    header = "Procedure", "Power", *sized, "Highest error rate", "Keeps it?", "Guarantee"
    return [header, *(_summary(each, sized=bool(sized)) for each in every)]


def _summary(each: Performance, *, sized: bool) -> tuple[str, ...]:
    contender = each.contender
    by_luck = contender.rule and not contender.controls_errors and each.standing == "keeps"
    return (
        contender.title,
        text.unbroken(each.power.percent) if each.power else "-",
        *([text.unbroken(each.patients.shown("patients"))] if sized and each.patients else []),
        text.unbroken(f"{contender.error_rate} {each.worst.error.percent}"),
        "Only as assumed" if by_luck else _STANDINGS[each.standing],
        contender.guarantee.label if contender.guarantee else _HINDSIGHT,
    )
