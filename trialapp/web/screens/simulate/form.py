"""The Simulate screen's fields. They come out as a scenario's keys."""

import re
from collections.abc import Mapping
from functools import cache
from itertools import product
from typing import Any

import streamlit as st

from trialapp import endpoints
from trialapp.errors import TrialError
from trialapp.online import HINDSIGHT, PROCEDURES
from trialapp.online.catalogue import title
from trialapp.online.spending import SPENDING
from trialapp.resources import DATA
from trialapp.simulation import rest_of_trial
from trialapp.simulation.contenders import settings_of
from trialapp.simulation.correlated import ALTERNATIVES
from trialapp.simulation.platforms import Platform, simulated
from trialapp.simulation.scenario import DEFAULTS, MODELS, Scenario, load, make_scenario
from trialapp.trial import State
from trialapp.web.screens.simulate.words import FIELDS
from trialapp.web.widgets import forms, look_fields, text
from trialapp.web.widgets.design_fields import POLICIES
from trialapp.wording import alerts

Keys = dict[str, Any]

_COLUMNS = 4
_TITLES = {name: title(name) for name in (*PROCEDURES, *HINDSIGHT)}
_TAKE_LOOKS = [name for name, entry in PROCEDURES.items() if entry.takes_looks]
_LISTS = ("effective_share", "effects", "control_shares", "futility")
_TUNING = ("w0", "b0", "lam", "tau", "deadline", "batch_size")
# What the examples lack, for when the other way to give the effects is chosen.
_BY_SHARE = {"arms": 10, "effective_share": [0.1, 0.3, 0.5], "effect": 0.35}


class ScenarioFields:
    """Widgets that start from ``defaults`` and leave their values in ``keys``."""

    def __init__(self, name: str, defaults: Mapping[str, Any], keys: Keys) -> None:
        self._name, self.defaults, self.keys = name, {**DEFAULTS, **defaults}, keys

    def options(self, key: str) -> Keys:
        explanation = FIELDS[key][1]
        help = explanation and text.md(explanation)
        return {"key": f"simulate:{self._name}:{key}", "help": help, "persist_state": "session"}

    def numbers(self, *keys: str) -> None:
        """Rows of fields. A blank one leaves its key out."""
        for start in range(0, len(keys), _COLUMNS):
            for column, key in zip(st.columns(_COLUMNS), keys[start:], strict=False):
                with column:
                    self.number(key)

    def number(self, key: str) -> None:
        label, default = FIELDS[key][0], self.defaults.get(key)
        if key in _LISTS:
            value = forms.numbers(label, value=default or (), **self.options(key))
        else:
            value = forms.number(label, value=default, **self.options(key))
        if value is not None:
            self.keys[key] = value

    def pick(self, key: str, titles: Mapping[Any, str]) -> Any:
        first = self.defaults.get(key) if self.defaults.get(key) in titles else next(iter(titles))
        return forms.select(FIELDS[key][0], titles=titles, start=first, **self.options(key))

    def several(self, key: str, titles: Mapping[str, str], default: list[str]) -> list[str]:
        label = FIELDS[key][0]
        return st.multiselect(label, list(titles), default, titles.__getitem__, **self.options(key))


@cache
def _example(name: str) -> Scenario:
    return load(DATA / "scenarios" / f"{name}.toml")


def blank_design(example: str) -> Keys:
    """A new design, starting from one of the example scenarios."""
    model, defaults = _example(example).model, dict(_example(example).keys)
    defaults["replicates"] = 20_000 if isinstance(model, Platform) else 2_000
    fields = ScenarioFields(example, defaults, {"model": defaults["model"]})
    if not isinstance(model, Platform):
        fields.numbers("hypotheses", "rho", "effective_share")
        with st.columns(_COLUMNS)[0]:
            titles = {name: name.capitalize() for name in ALTERNATIVES}
            fields.keys["alternative"] = fields.pick("alternative", titles)
    else:
        endpoint = model.outcome.ENDPOINT
        if "endpoint" in model.KEYS:
            with st.columns(_COLUMNS)[0]:
                endpoint = fields.pick(
                    "endpoint", {n: kind.TITLE for n, kind in simulated().items()}
                )
            defaults |= simulated()[endpoint].EXAMPLE
            fields.keys["endpoint"] = endpoint
        fields = ScenarioFields(f"{example}:{endpoint}", _BY_SHARE | defaults, fields.keys)
        _platform(fields, endpoint, directions=True)
        _looks(fields)
    text.heading("Procedures")
    usual = [name for name in defaults["procedures"] if isinstance(name, str)] or ["lond"]
    names = _runnable(fields, fields.several("procedures", _TITLES, usual))
    fields.numbers("alpha", "bound", "replicates")
    items: list[Keys] = [{"procedure": name} for name in names]
    if (
        st.checkbox(FIELDS["unbounded"][0], **fields.options("unbounded"))
        and "bound" in fields.keys
    ):
        items += [item | {"bound": False} for item in items if settings_of(item["procedure"])]
    items = _with_controls(fields, items)
    with st.expander("More settings"):
        with st.columns(_COLUMNS)[0]:
            typed = st.text_input(FIELDS["sequence"][0], **fields.options("sequence")) or ""
        if typed.strip():
            fields.keys["sequence"] = typed.strip()
        margin = ["margin"] if "margin" in model.KEYS else []
        fields.numbers(*_TUNING, "amend_after", "amend_to", "fdx_threshold", "seed", *margin)
    amendment = [fields.keys.pop(key, None) for key in ("amend_after", "amend_to")]
    if amendment != [None, None]:
        fields.keys["amendments"] = [amendment]
    return fields.keys | {"procedures": [_short(item) for item in items]}


def this_trial(state: State) -> Keys:
    """The rest of a trial, from its blinded state."""
    with st.container():
        if lost := alerts.no_guarantee(state):
            text.warning(f"{lost} The simulation and its guarantees do not allow for that.")
        if note := rest_of_trial.stand_in(state):
            text.caption(note)
    defaults = {**rest_of_trial.assumptions(state), "replicates": 20_000}
    facts, own = rest_of_trial.facts(state), rest_of_trial.own_procedure(state)
    name = f"trial:{state.name}:{facts['endpoint']}:{state.control}"
    fields = ScenarioFields(name, defaults, facts)
    _platform(fields, facts["endpoint"], directions=False)
    if note := rest_of_trial.under_way(state):
        text.caption(note)
    text.heading("Procedures")
    offered = _TAKE_LOOKS if state.design.interims else _TITLES
    others = {name: _TITLES[name] for name in offered if name != own["procedure"]}
    items = [own, *({"procedure": name} for name in fields.several("others", others, []))]
    amendable = state.rule.bound is not None and state.rule.shape is not None
    fields.numbers(*["amend_to"] * amendable, "replicates", "fdx_threshold", "seed")
    if (bound := fields.keys.pop("amend_to", None)) is not None:
        fields.keys["amendments"] = [*facts.get("amendments", []), [len(state.slots), bound]]
    return fields.keys | {"procedures": [_short(item) for item in _with_controls(fields, items)]}


def _platform(fields: ScenarioFields, endpoint: str, *, directions: bool) -> None:
    outcome, takes = simulated()[endpoint], MODELS[fields.keys["model"]].KEYS
    left, middle, *right = st.columns(_COLUMNS)
    with left:
        each = fields.pick("given", {False: "A share of the arms", True: "Set arm by arm"})
    with middle:
        fields.keys["test"] = fields.pick(
            "test", {n: test.label for n, test in outcome.TESTS.items()}
        )
    if directions:
        with right[0]:
            fields.keys["better"] = fields.pick(
                "better", {side: side.capitalize() for side in endpoints.find(endpoint).directions}
            )
        with right[1]:
            fields.keys["sided"] = fields.pick("sided", {1: "One-sided", 2: "Two-sided"})
    if each:
        effect, arms = fields.defaults["effect"], fields.defaults["arms"]
        fields.defaults.setdefault("effects", [effect if i % 3 == 0 else 0 for i in range(arms)])
        fields.number("effects")
    effects = () if each else ("arms", "effective_share", "effect")
    timing = (key for key in ("retention", "stagger", "earlier_controls", "drift") if key in takes)
    margin = ["margin"] if "margin" in fields.defaults else []
    fields.numbers(*effects, *margin, outcome.KEY, "arm_size", "control_size", *timing)


def _looks(fields: ScenarioFields) -> None:
    with st.expander("Interim looks"):
        if "looks" not in MODELS[fields.keys["model"]].KEYS:
            text.caption('This design has none. "Staggered arms" takes them, for every outcome.')
            return
        left, middle, right = st.columns(3)
        with left:
            typed = st.text_input(FIELDS["looks"][0], **fields.options("looks"))
            if fractions := look_fields.parse_fractions(typed):
                fields.keys["looks"] = fractions
        with middle:
            spending = fields.pick("spending", {n: s.title for n, s in SPENDING.items()})
        with right:
            fields.number("futility")
    if "looks" in fields.keys:
        fields.keys["spending"] = spending


def _runnable(fields: ScenarioFields, names: list[str]) -> list[str]:
    """With looks, those that take them. If none does, the scenario refuses the first by name."""
    kept = [name for name in names if name in _TAKE_LOOKS]
    if len(fields.keys.get("looks", ())) < 2 or kept in ([], names):
        return names
    dropped = ", ".join(_TITLES[name] for name in names if name not in kept)
    text.caption(f"These take no interim looks, and are left out: {dropped}.")
    return kept


def _with_controls(fields: ScenarioFields, items: list[Keys]) -> list[Keys]:
    """Each procedure under each policy on controls that is asked for, where there is a choice."""
    if fields.keys["model"] != "staggered-platform":
        return items
    policies = fields.several("controls", POLICIES, list(POLICIES))
    usual = fields.keys.get("controls", "concurrent")
    policies = policies or [usual]
    fields.keys["controls"] = usual if usual in policies else policies[0]
    found = []
    for item, policy in product(items, policies):
        found.append(item | {"controls": policy})
        if "label" in item:  # the trial's own procedure
            mark = ", as in this trial" if policy == usual else ""
            found[-1]["label"] = f"{item['label']} ({policy} controls){mark}"
    return found


def _short(item: Keys) -> Keys | str:
    return item if len(item) > 1 else item["procedure"]


def checked(keys: Keys) -> Scenario:
    """The scenario. A refusal names the field as it is labelled here."""
    try:
        return make_scenario(keys)
    except TrialError as error:
        message = re.sub(
            r"^Procedure \d+ \(\S+\): (?=(test|controls|bound|batch_size) is)", "", str(error)
        )
        key, _, rest = message.partition(" ")
        if key == "bound" and ("recorded" in keys or "running" in keys):
            raise TrialError(f"N {rest} Lower the number of arms, or amend N.") from None
        raise TrialError(f"{FIELDS[key][0]} {rest}" if key in FIELDS else message) from None
