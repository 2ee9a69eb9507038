"""The Plan screen's fields. They are drawn first and checked after, so a slip loses nothing."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from trialapp import checks, endpoints
from trialapp.endpoints.power import assumptions_of, planning_method
from trialapp.errors import TrialError
from trialapp.online import PROCEDURES
from trialapp.online.rule import DEFAULT_PROCEDURE
from trialapp.planning import what_if
from trialapp.planning.what_if import MAX_FUTURE_ARMS, Assumed, FutureArm, WhatIf
from trialapp.trial import State, make_design
from trialapp.web.widgets import forms, look_fields, quantities, text
from trialapp.web.widgets.design_fields import number_list, rule_fields
from trialapp.wording import results, sentences

_ASSUMED: dict[str, Assumed] = {
    "True effect": "effect",
    "Observed result": "result",
    "P-value": "p-value",
    "Graduates": "graduates",
    "Stops for futility": "futility",
}
_COLUMNS = {"name": "string", "assume": "string", "value": "Float64", "n": "Float64"}


@dataclass
class PlanFields:
    """One filling-in of the screen. ``loaded`` holds the values to begin from, if any."""

    key: str
    state: State | None
    blank: bool
    loaded: WhatIf | None

    def draw_design(self) -> None:
        """The choices that the trial leaves open; for a blank design, all of them."""
        design, loaded, key = self.state.design if self.state else None, self.loaded, self.key
        first = (loaded and loaded.blank) or (design.settings if design else None)
        self._rule = {}
        if self.blank:
            self._rule = rule_fields(key, first) | look_fields.fields(key, first or {})
        fixed = None if self.blank else design
        chosen = {name: getattr(loaded or design, name, None) for name in ("endpoint", "better")}
        with st.container(horizontal=True):
            if fixed and fixed.has_outcomes:
                self._endpoint, self.better = fixed.endpoint, fixed.better
            else:
                kinds = {name: each.assumptions() for name, each in endpoints.ENDPOINTS.items()}
                titles = {name: kind.TITLE for name, kind in kinds.items() if kind}
                self._endpoint = _pick("Outcome", f"{key}:endpoint", titles, chosen["endpoint"])
                found = endpoints.find(self._endpoint)
                noun = found.quantity if found.needs_rows else "outcome"
                sides = {side: f"A {side} {noun}" for side in found.directions}
                label, field = "Better for the patient", f"{key}:better:{next(iter(sides))}"
                self.better = forms.select(label, field, sides, chosen["better"])
            self._test = design.test if design else ""
            if not fixed or not fixed.method.test.computed:
                tests = _tests(self._endpoint)
                if fixed and fixed.margin:
                    test_of = endpoints.find(self._endpoint).test
                    tests = {name: tests[name] for name in tests if test_of(name).takes_margin}
                test = loaded.test if loaded else self._test
                self._test = _pick("Test", f"{key}:test:{self._endpoint}", tests, test)
            if self.blank:
                sided = {1: "One-sided", 2: "Two-sided"}
                self._sided = _pick("Tests are", f"{key}:sided", sided, (first or {}).get("sided"))
        endpoint = endpoints.find(self._endpoint)
        self._kind = assumptions_of(endpoint)
        if fixed and fixed.method.test.computed:
            self._kind = self._kind.for_method(fixed.method) or self._kind
        better = self.better or next(iter(endpoint.directions))
        self._start = what_if.starting_point(self.state, self._endpoint, better, blank=self.blank)
        if loaded and (loaded.endpoint, loaded.better) == (self._endpoint, better):
            self._start = loaded

    def draw_assumptions(self) -> None:
        start, key, kind = self._start, self.key, f"{self.key}:{self._endpoint}"
        known = self.state.design.sigma if self.state and not self.blank else None
        with st.container(horizontal=True, vertical_alignment="bottom"):
            why = "At the final analysis, if no look stops it." if self._has_looks else None
            self._n = forms.number("Patients in the arm", f"{key}:n", value=start.n, help=why)
            self._control_n = forms.number(
                "Patients in the control",
                f"{key}:control_n",
                value=start.control_n,
                help="All the control patients that the arm will be compared with. Their results "
                "are taken as still unknown.",
            )
            effect, baseline = self._kind.EFFECT, self._kind.BASELINE
            self._effect = quantities.field(
                effect,
                f"{kind}:effect:{self.better}",
                start.effect,
                help=f"The effect that would matter to patients.{self._kind.EFFECT_HELP}",
            )
            value, field = getattr(start, baseline.name), f"{kind}:other:{known}"
            self._other = quantities.field(baseline, field, known or value, disabled=bool(known))
            self._target = forms.number(
                "Target power (%)",
                f"{key}:target",
                value=quantities.percent(start.target),
                help="Power is the chance that the arm meets its level, if the assumptions hold.",
            )
        origin = "The starting values are only examples: put in your own."
        if self.state and (control := what_if.present_control(self.state, self._endpoint)):
            seen = results.group(self.state.endpoint, control)
            origin = (
                f"New arms are compared with {self.state.control}, which had {seen} when last "
                "analysed. The sizes and the effect are only examples."
            )
        if self.state and not self.blank and self.state.design.has_outcomes:
            origin = f"{sentences.hypothesis(self.state.design)} {origin}"
        text.caption(origin)

    def draw_arms(self) -> None:
        config = st.column_config
        effect = self._kind.EFFECT.name + " (%)" * self._kind.EFFECT.percent
        labels = {assumed: label for label, assumed in _ASSUMED.items()}
        rows = [
            dict(arm)
            | {"assume": labels[arm.assume]}
            | ({"value": quantities.percent(arm.value)} if self._in_percent(arm.assume) else {})
            for arm in self._start.arms
        ]
        types = _COLUMNS | {"batch": "string"}
        edited = st.data_editor(
            pd.DataFrame(rows, columns=list(types)).astype(types),
            key=f"{self.key}:arms:{self._endpoint}:{self.better}",
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
            alt="The future arms, in the order of testing, and what is assumed of each",
            column_order=list(types if self._takes_batches else _COLUMNS),
            column_config={
                "name": config.TextColumn("Arm"),
                "assume": config.SelectboxColumn(
                    "Assume", options=list(_ASSUMED), default="True effect", required=True
                ),
                "value": config.NumberColumn(f"Its {effect}, or its p-value", format="plain"),
                "n": config.NumberColumn("Patients", format="plain"),
                "batch": config.TextColumn(
                    "Batch", help="Arms that read out together, under one name, are tested as one."
                ),
            },
        )
        self._rows = edited.astype(object).where(edited.notna(), None).to_dict("records")

    def draw_bound(self) -> None:
        rule = self.state.rule if self.state and not self.blank else None
        start = self._start.new_bound
        self._new_bound, self._tail = None, []
        if self.state and rule and rule.bound is None and self.state.slots:
            text.paragraph("This trial has no bound N, so more arms cost the next ones nothing.")
            return
        if self.state and rule and self.state.slots_left == 0:
            text.paragraph("Every slot is taken, so it is too late to raise N.")
            return
        self._new_bound = forms.number(
            "Proposed N",
            f"{self.key}:new_bound",
            value=start if isinstance(start, int) else None,
            placeholder="such as 20",
            width=220,
            help=f"The most arms that the trial could then test. {sentences.TERMS['amendment']}",
        )
        if rule.shape is None if rule else isinstance(self._rule["sequence"], list):
            self._tail = number_list(
                "Or your own numbers for the slots to come",
                f"{self.key}:tail",
                start if isinstance(start, tuple) else (),
            )
            text.caption("A proposed N alone shares what is left of the budget evenly.")

    def what_if(self) -> WhatIf:
        """The design and the assumptions, checked."""
        kind, endpoint, blank = self._kind, endpoints.find(self._endpoint), None
        effect = quantities.checked(kind.EFFECT, self._effect)
        named: dict[str, Any] = {kind.BASELINE.name: quantities.checked(kind.BASELINE, self._other)}
        if self.blank:
            method = planning_method(endpoint, self.better, self._test, self._sided, self._other)
            blank = {k: v for k, v in (method.settings | self._rule).items() if v not in (None, ())}
            look_fields.check(blank)
            make_design(**blank)  # refuses by name what a scenario could not hold
        target = checks.number("The target power (%)", self._target, least=1, below=100)
        return WhatIf(
            blank=blank,
            endpoint=self._endpoint,
            better=checks.choice("better", self.better, endpoint.directions),
            test=self._test,
            control_n=checks.whole("The control's size", self._control_n, least=1),
            **named,
            effect=effect,
            n=checks.whole("The arm's size", self._n, least=1),
            target=quantities.share("The target power (%)", target),
        )

    def arms(self) -> tuple[FutureArm, ...]:
        """The table, checked."""
        if len(self._rows) > MAX_FUTURE_ARMS:
            raise TrialError(f"The table takes at most {MAX_FUTURE_ARMS} arms; delete some rows.")
        return tuple(self._arm(number, row) for number, row in enumerate(self._rows, 1))

    def new_bound(self) -> int | tuple[float, ...] | None:
        """The proposed N or the new tail, checked."""
        if self._tail and self._new_bound is not None:
            raise TrialError("Give a proposed N or your own numbers, not both.")
        if self._tail:
            return tuple(checks.number("Each of your numbers", x, least=0) for x in self._tail)
        return None if self._new_bound is None else checks.whole("The proposed N", self._new_bound)

    @property
    def _has_looks(self) -> bool:
        return bool(
            self.state.design.looks if self.state and not self.blank else self._rule.get("looks")
        )

    @property
    def _takes_batches(self) -> bool:
        procedure = self._rule.get("procedure") or DEFAULT_PROCEDURE
        entry = self.state.rule.entry if self.state and not self.blank else PROCEDURES[procedure]
        return entry.takes_batches

    def _in_percent(self, assume: Assumed) -> bool:
        return self._kind.EFFECT.percent and assume in ("effect", "result")

    def _arm(self, number: int, row: dict[str, Any]) -> FutureArm:
        def named(column: str) -> str | None:
            label = f"The {column} in row {number}"
            return checks.optional_text(label, row[column], longest=checks.MAX_NAME)

        assume, value, n = _ASSUMED.get(row["assume"], "effect"), row["value"], row["n"]
        if value is not None and self._in_percent(assume):
            value = quantities.share(f"The rate (%) in row {number}", value)
        return FutureArm(
            name=named("name") or f"Row {number}",
            assume=assume,
            value=None if value is None else checks.number(f"The value in row {number}", value),
            n=None if n is None else checks.whole(f"The size in row {number}", n, least=1),
            batch=named("batch") if self._takes_batches else None,
        )


def _pick(label: str, key: str, titles: dict[Any, str], start: object) -> Any:
    return forms.select(label, key, titles, start if start in list(titles) else next(iter(titles)))


def _tests(endpoint: str) -> dict[str, str]:
    """By name. Where two share one, it is the test that `planning_method` takes."""
    found = endpoints.find(endpoint)
    return {
        test.name: found.test(test.name, sigma=True).label for test in assumptions_of(found).TESTS
    }
