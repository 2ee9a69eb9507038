"""A design's fields for an adjusted analysis. They stay folded away from whoever needs none."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from trialapp.endpoints import Endpoint
from trialapp.endpoints.choosing import default_test
from trialapp.endpoints.patients import TIME_STRATA
from trialapp.web.widgets import forms, text
from trialapp.wording import sentences

_TERMS = {
    "strata": "Arms are compared with their controls within each stratum. Month, quarter and "
    "period follow from the dates of enrolment; a period starts whenever an arm opens or closes.",
    "covariates": "Known at randomisation. Numbers enter the model as they are, and text as a "
    "factor.",
}


def categories(key: str, endpoint: Endpoint, start: Mapping[str, Any]) -> dict[str, Any]:
    if not endpoint.takes_categories:
        return {}
    typed = st.text_area(
        "Categories, one a line, the lowest first (numbers need none)",
        "\n".join(start.get("categories", ())),
        key=f"{key}:categories",
    )
    return {"categories": [line for line in (typed or "").split("\n") if line.strip()] or None}


def terms(key: str, endpoint: Endpoint, start: Mapping[str, Any]) -> dict[str, Any]:
    """The strata, the covariates and the margin."""
    names = [name for name in _TERMS if default_test(endpoint, [name])]
    label = "Strata, covariates or a non-inferiority margin"
    if not endpoint.has_outcomes:
        label = "If you will supply estimates, or test non-inferiority"
    found: dict[str, Any] = {}
    with st.expander(label, expanded=any(name in start for name in (*names, "margin"))):
        for name, place in zip(names, st.columns(2), strict=False):
            given, timed = list(start.get(name, ())), TIME_STRATA * (name == "strata")
            found[name] = (
                place.multiselect(
                    name.capitalize(),
                    list(dict.fromkeys((*timed, *given))),
                    given,
                    key=f"{key}:{name}",
                    help=_TERMS[name],
                    placeholder="Type a column's name, as your patient file has it",
                    accept_new_options=True,
                    select_all=False,
                )
                or None
            )
        if not endpoint.has_outcomes:
            sides = {side: f"A {side} estimate" for side in endpoint.directions}
            question = "Which is better for the patient?"
            found["better"] = forms.radio(question, f"{key}:estimate", sides, start.get("better"))
        found["margin"] = forms.number(
            "Non-inferiority margin",
            f"{key}:margin",
            value=start.get("margin"),
            placeholder="none",
            width=260,
            help="An arm then graduates if it is not worse by more than this. Give a ratio above "
            "1 for a hazard or an odds ratio, and else a difference: for rates, 0.1 is ten points.",
        )
        if "strata" in names:
            text.caption(sentences.STRATIFY)
    return found
