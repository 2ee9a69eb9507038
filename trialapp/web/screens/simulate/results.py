"""What the Simulate screen shows of a simulation or a ranking."""

import streamlit as st

from trialapp import endpoints
from trialapp.charts.simulation import BARS, measure_chart
from trialapp.figures import count, percent
from trialapp.simulation.choose import Choice, Ranking, check_direction, trial_settings
from trialapp.simulation.results import MEASURES, Estimate, Results
from trialapp.simulation.scenario import Scenario
from trialapp.simulation.verdict import Performance, performances, verdict
from trialapp.spreadsheet import csv_text
from trialapp.web import context
from trialapp.web.screens.simulate.jobs import Job
from trialapp.web.widgets import forms, plots, text
from trialapp.web.widgets.downloads import download

_POLL_SECONDS = 0.5
_BEST = 10
_MOST_ROWS = 600
_STANDINGS = {"keeps": "✓ Yes", "unclear": "? Too close to call", "exceeds": "✗ No"}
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
            _show_ranking(job.result)
        elif isinstance(job.result, Results):
            _show_results(job.result)


@st.fragment(run_every=_POLL_SECONDS)
def _follow(job: Job) -> None:
    if job.ended.is_set() or job.cancelled.is_set():
        st.rerun()
    st.progress(job.progress, f"Simulating: {job.progress:.0%}")
    st.button("Cancel", on_click=job.cancel)


def scenario_download(label: str, scenario: Scenario) -> None:
    download(label, scenario.to_toml, "scenario.toml", "application/toml")


def _show_results(results: Results) -> None:
    scenario, found = results.scenario, verdict(results)
    text.success(found.sentence)
    if found.flags:
        text.warning("\n".join(found.flags))
    text.table(
        ("Procedure", "Power", "Highest error rate", "Keeps it?", "Guarantee"),
        map(_summary, performances(results)),
    )
    note = f"From {count(scenario.replicates, 'simulated trial')}; ± is the standard error."
    if len(scenario.model.shares) > 1:
        note += " Power is the average over the shares that have effective arms."
    if scenario.model.recorded:
        note += (
            " Power and discoveries count the arms to come. Error rates are the whole trial's, "
            "with its recorded discoveries taken to be true. After its first decision a trial can "
            "change N, but not its procedure or which controls it uses."
        )
    text.caption(note)
    if any("power" in row.estimates for row in results.rows):
        _chart(results, "power")
    others = {name: measure.title for name, measure in MEASURES.items() if name != "power"}
    _chart(results, forms.radio("Show", "measure", others, "fdr"))
    with st.expander("Every figure"):
        text.table(
            ("Share effective", "Procedure", *(each.title for each in MEASURES.values())),
            (
                (
                    "As set" if row.share is None else percent(row.share),
                    row.contender.title,
                    *(text.unbroken(row.shown(name)) for name in MEASURES),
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
        scenario_download("Download their scenario", scenario)


def _chart(results: Results, measure: str) -> None:
    title, meaning = MEASURES[measure]
    if measure == "fdx":
        meaning += f" Here it is {percent(results.scenario.fdx_threshold)}."
    st.subheader(title, anchor=False)
    text.caption(f"{meaning} Bars are {BARS} standard errors either side.")
    plots.show(measure_chart(results, measure), f"chart-{measure}", f"{title} of each procedure")


def _summary(each: Performance) -> tuple[str, ...]:
    contender = each.contender
    by_luck = contender.rule and not contender.controls_errors and each.standing == "keeps"
    return (
        contender.title,
        text.unbroken(each.power.percent) if each.power else "-",
        text.unbroken(f"{contender.error_rate} {each.worst.error.percent}"),
        "Only as assumed" if by_luck else _STANDINGS[each.standing],
        contender.guarantee.label if contender.guarantee else _HINDSIGHT,
    )


def _show_ranking(ranking: Ranking) -> None:
    scenario, choices = ranking.scenario, ranking.choices
    tried = count(len(scenario.contenders), "combination")
    if not choices:
        text.warning(f"None of the {tried} keeps its error rate under these assumptions.")
        return
    best = choices[0]
    sentence = f"{best.title} finds the most effective arms: {best.power.value:.1%}."
    proved = next((each for each in choices if each.contender.proved), best)
    if proved is not best:
        sentence += (
            f" Its error rate rests on simulation. The best with a proof for this design is "
            f"{proved.title}: {proved.power.value:.1%}."
        )
    text.success(sentence)
    if caution := scenario.model.caution(best.contender.approach):
        text.warning(caution)
    text.caption(
        f"Listed are the {len(choices):,} of {tried} of test, procedure and sequence whose error "
        f"rate stays within {percent(scenario.alpha)}, both as assumed and with no effective arm. "
        f"From {count(scenario.replicates, 'simulated trial')}; "
        "± is the standard error. A sequence that falls favours the first arms, so the ranking can "
        "change with the order in which effective arms come."
    )
    header = ["", "Test", "Procedure", "Sequence", "Power", "Error rate"]
    header += ["With no effective arm", "Guarantee"]
    rows = [_ranked(place, choice) for place, choice in enumerate(choices, 1)]
    text.table(header, rows[:_BEST])
    if len(rows) > _BEST:
        with st.expander(f"The other {len(rows) - _BEST:,}"):
            text.table(header, rows[_BEST:])
    with st.container(horizontal=True):
        download("Download the ranking", lambda: _csv(choices), "ranking.csv")
        scenario_download("Download its scenario", scenario)
    _start_trial(ranking)


def _names(choice: Choice) -> tuple[str, str, str, str]:
    """Its test, procedure, sequence and guarantee."""
    rule, guarantee = choice.contender.rule, choice.contender.guarantee
    assert rule is not None
    assert guarantee is not None
    return choice.test_title, rule.entry.title, str(rule.sequence), guarantee.label


def _estimates(choice: Choice) -> tuple[Estimate, ...]:
    return choice.power, choice.error, choice.null_error


def _ranked(place: int, choice: Choice) -> tuple[object, ...]:
    *names, guarantee = _names(choice)
    return place, *names, *(text.unbroken(each.percent) for each in _estimates(choice)), guarantee


def _csv(choices: list[Choice]) -> str:
    numbers = (name + end for name in ("power", "error", "null_error") for end in ("", "_se"))
    rows = ((*_names(each), *(x for pair in _estimates(each) for x in pair)) for each in choices)
    return csv_text(("test", "procedure", "sequence", "guarantee", *numbers), rows)


def _start_trial(ranking: Ranking) -> None:
    store = context.store()
    st.subheader("Start a trial from one" if store.can_create else "Guarantees", anchor=False)
    # The labels are the options, so that a new ranking cannot inherit a place in the old one.
    options = {f"{place}. {each.title}": each for place, each in enumerate(ranking.choices, 1)}
    choice = options[st.selectbox("Combination", list(options))]
    assert choice.contender.guarantee is not None
    text.paragraph(choice.contender.guarantee.text)
    if not store.can_create:
        return
    settings = trial_settings(ranking, choice)
    with st.form("start-trial"):
        name = st.text_input("Name of the new trial", autocomplete="off")
        endpoint, better = endpoints.find(settings["endpoint"]), None
        if endpoint.has_outcomes:
            words = {word: word.capitalize() for word in endpoint.directions}
            better = forms.radio("Which outcomes are better?", "start:better", words, None)
        bound = f"N = {settings['bound']:,}" if settings["bound"] else "no bound"
        used = f", and {settings['controls']} controls" if "controls" in settings else ""
        text.caption(
            f"As simulated: alpha = {settings['alpha']:g}, {bound}{used}. The design can be "
            "revised until its first decision."
        )
        if st.form_submit_button("Start this trial", type="primary"):
            with text.refusals():
                check_direction(ranking, better)
                context.open_trial(store.create(name, better=better, **settings).name)
