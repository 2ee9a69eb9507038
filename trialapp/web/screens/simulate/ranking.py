"""What the Simulate screen shows of a ranking, and how it starts a trial from one."""

import streamlit as st

from trialapp import endpoints
from trialapp.figures import count, percent
from trialapp.online import spending
from trialapp.simulation.choose import Choice, Ranking, check_direction, trial_settings
from trialapp.simulation.results import Estimate
from trialapp.simulation.scenario import Scenario
from trialapp.simulation.verdict import ADVICE
from trialapp.spreadsheet import csv_text
from trialapp.web import context
from trialapp.web.widgets import forms, text
from trialapp.web.widgets.downloads import download

_BEST = 10


def scenario_download(label: str, scenario: Scenario) -> None:
    download(label, scenario.to_toml, "scenario.toml", "application/toml")


def show_ranking(ranking: Ranking) -> None:
    scenario, choices = ranking.scenarios[0], ranking.choices
    tried = count(sum(len(each.contenders) for each in ranking.scenarios), "combination")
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
    if other := next((each for each in choices if each.analyses != best.analyses), None):
        kind = "with" if other.scenario.model.looks else "without"
        sentence += f" The best {kind} looks is {other.title}: {other.power.value:.1%}."
    text.success(sentence)
    if close := ranking.too_close:
        error = max(close.error, close.null_error)
        text.warning(
            f"{close.title} finds more, {close.power.value:.1%}, but is left out: its error rate "
            f"of {error.percent} is too close to {percent(scenario.alpha)} to call. Simulate more "
            "trials."
        )
    if caution := scenario.model.caution(best.contender.approach):
        text.warning(caution)
    text.caption(
        f"Listed are the {len(choices):,} of {tried} of test, procedure and sequence whose error "
        f"rate stays within {percent(scenario.alpha)}, both as assumed and with no effective arm. "
        f"From {count(scenario.replicates, 'simulated trial')}; "
        "± is the standard error. A sequence that falls favours the first arms, so the ranking can "
        f"change with the order in which effective arms come. {' '.join(scenario.model.notes)}"
    )
    looked = next((each for each in ranking.scenarios if each.model.looks), None)
    if note := _on_looks(ranking, looked):
        text.caption(note)
    sizes = ["Looks", "Patients an arm: mean (most)"] if looked else []
    header = ["", "Test", "Procedure", "Sequence", "Power", *sizes, "Error rate"]
    header += ["With no effective arm", "Guarantee"]
    rows = [_ranked(place, choice, sized=bool(sizes)) for place, choice in enumerate(choices, 1)]
    text.table(header, rows[:_BEST])
    if len(rows) > _BEST:
        with st.expander(f"The other {len(rows) - _BEST:,}"):
            text.table(header, rows[_BEST:])
    download("Download the ranking", lambda: _csv(choices), "ranking.csv")
    _start_trial(ranking)


def _on_looks(ranking: Ranking, looked: Scenario | None) -> str | None:
    if ranking.unmatched:
        return f"Designs with and without looks could not be compared. {ranking.unmatched}"
    if looked is None:
        return None
    return (
        "Designs with and without looks are sized for about the same mean patients in an arm, "
        f"under these assumptions, and have the same control. {_plan(looked)}"
        + f" {ADVICE}"
        * looked.model.advises
    )


def _plan(scenario: Scenario) -> str:
    looks = scenario.model.looks
    assert looks is not None
    times = ", ".join(f"{fraction:.0%}" for fraction in looks.fractions)
    futile = " and then ".join(f"{p:g}" for p in looks.futility)
    return (
        f"Looks come at {times} of an arm, with {spending.find(looks.spending).title} spending"
        f"{f', and advise futility above a one-sided p of {futile}' if futile else ''}."
    )


def _names(choice: Choice) -> tuple[str, str, str, str]:
    """Its test, procedure, sequence and guarantee."""
    rule, guarantee = choice.contender.rule, choice.contender.guarantee
    assert rule is not None
    assert guarantee is not None
    return choice.test_title, rule.entry.title, str(rule.sequence), guarantee.label


def _estimates(choice: Choice) -> tuple[Estimate, ...]:
    return choice.power, choice.error, choice.null_error


def _ranked(place: int, choice: Choice, *, sized: bool) -> tuple[object, ...]:
    *names, guarantee = _names(choice)
    power, *errors = (text.unbroken(each.percent) for each in _estimates(choice))
    sizes: tuple[object, ...] = ()
    if sized and choice.patients:
        patients = f"{choice.patients.value:,.1f} ({choice.scenario.model.arm_size:,})"
        sizes = choice.analyses, text.unbroken(patients)
    return place, *names, power, *sizes, *errors, guarantee


def _csv(choices: list[Choice]) -> str:
    numbers = (name + end for name in ("power", "error", "null_error") for end in ("", "_se"))
    sizes = ("looks", "arm_size", "patients", "patients_se")
    rows = (
        (
            *_names(each),
            *(x for pair in _estimates(each) for x in pair),
            each.analyses,
            each.scenario.model.arm_size,
            *(each.patients or (None, None)),
        )
        for each in choices
    )
    return csv_text(("test", "procedure", "sequence", "guarantee", *numbers, *sizes), rows)


def _start_trial(ranking: Ranking) -> None:
    store = context.store()
    st.subheader("Start a trial from one" if store.can_create else "Guarantees", anchor=False)
    # The labels are the options, so that a new ranking cannot inherit a place in the old one.
    options = {f"{place}. {each.title}": each for place, each in enumerate(ranking.choices, 1)}
    choice = options[st.selectbox("Combination", list(options))]
    assert choice.contender.guarantee is not None
    text.paragraph(choice.contender.guarantee.text)
    scenario_download("Download its scenario", choice.scenario)
    if not store.can_create:
        return
    settings = trial_settings(choice)
    with st.form("start-trial"):
        name = st.text_input("Name of the new trial", autocomplete="off")
        endpoint, better = endpoints.find(settings["endpoint"]), None
        if endpoint.has_outcomes:
            words = {word: word.capitalize() for word in endpoint.directions}
            better = forms.radio("Which outcomes are better?", "start:better", words, None)
        bound = f"N = {settings['bound']:,}" if settings["bound"] else "no bound"
        used = f", and {settings['controls']} controls" if "controls" in settings else ""
        looks = ""
        if choice.scenario.model.looks:
            events = settings.get("target_events")
            target = f", for {count(events, 'event')} with its control" if events else ""
            looks = f" An arm has up to {settings['arm_size']:,} patients{target}."
            looks += f" {_plan(choice.scenario)}"
        text.caption(
            f"As simulated: alpha = {settings['alpha']:g}, {bound}{used}.{looks} The design can be "
            f"revised until its first {'look' if looks else 'decision'}."
        )
        if st.form_submit_button("Start this trial", type="primary"):
            with text.refusals():
                check_direction(choice, better)
                context.open_trial(store.create(name, better=better, **settings).name)
