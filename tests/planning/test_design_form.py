"""The design form's fields for looks, and the advice beside them."""

from itertools import product

import pytest
from streamlit.testing.v1 import AppTest

from trialapp.online import PROCEDURES
from trialapp.online.advice import advise
from trialapp.trial import make_design

RATES = {"endpoint": "binomial", "better": "higher", "bound": 10}
MEANS = {"endpoint": "normal", "better": "higher", "test": "z", "sigma": 6, "bound": 10}
TIMES = {"endpoint": "survival", "better": "longer", "bound": 10}
LOOKS = {"looks": (0.3, 0.7, 1), "futility": (0.5, 0.25)}


pytestmark = pytest.mark.usefixtures("own_main")


def script():
    import streamlit as st

    from trialapp.web.widgets import advice, design_fields

    st.session_state["settings"] = design_fields.trial_fields("new", st.session_state["start"])
    advice.design_preview("new", st.session_state["settings"])


def form(design):
    app = AppTest.from_function(script, default_timeout=120)
    app.session_state["start"] = make_design(**design).settings
    assert not app.run().exception
    return app


def shown(app):
    parts = [
        element.proto.body for kind in ("html", "caption", "warning") for element in app.get(kind)
    ]
    return " ".join(parts).replace("\\", "").replace("&#x27;", "'")


@pytest.mark.parametrize(
    "design",
    [
        RATES,
        RATES | {"looks": (1 / 3, 2 / 3, 1), "futility": (1, 0.3), "arm_size": 90},
        MEANS | {"looks": (0.123456789, 1), "spending": "power:1.5", "control_size": 80},
        MEANS | {"arm_size": 40},
        TIMES | LOOKS | {"spending": "obrien-fleming", "target_events": 200, "arm_size": 300},
        {"endpoint": "supplied", "procedure": "online-bh", "deadline": 0, "spending": "split"}
        | LOOKS,
    ],
)
def test_a_design_comes_back_from_its_form_as_it_was(design):
    assert make_design(**form(design).session_state["settings"]) == make_design(**design)


@pytest.mark.parametrize(
    ("design", "needed"),
    [
        # rpact's criticalValuesEffectScale, as in test_stopping.py, at 0.05 / 10.
        (MEANS | {"arm_size": 150, "control_size": 300}, "A difference of 2.265 or more"),
        (TIMES | {"target_events": 400}, "A hazard ratio of 0.69 or less"),
        # By SciPy's Fisher test, 41/70 against 21/70 has p = 0.00057, and 40/70 has 0.00102.
        (RATES | {"arm_size": 100}, "At least 41 of 70, if the control has 21 of 70"),
        (RATES | {"endpoint": "ordinal", "arm_size": 100}, "An odds ratio of"),
        (RATES | {"margin": 0.1, "arm_size": 100}, "A rate of"),
        (RATES, "Give “Most patients in an arm”"),
        ({"endpoint": "supplied", "bound": 10}, "3.158"),  # z, the upper 0.000793 point
    ],
)
def test_the_boundaries_are_shown_before_saving(design, needed):
    said = shown(form(design | LOOKS))
    assert "0.000793" in said
    assert needed in said


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        ("looks", "0.7, 0.3", "“Planned fractions” is [0.7, 0.3, 1]"),
        ("looks", "1/0, 1", "Number 1 of “Planned fractions” is '1/0'"),
        ("futility", "0.5", "“Futility thresholds” has 1 threshold, and “Planned fractions” has 2"),
        ("target_events", "many", "“Target number of events” is 'many'"),
    ],
)
def test_a_slip_is_named_by_its_field(key, typed, message):
    app = form(TIMES | LOOKS)
    assert message in shown(app.text_input(f"new:{key}").set_value(typed).run()).replace(".0]", "]")


def test_fractions_may_be_typed_as_people_write_them_and_emptied_again():
    app = form(TIMES | LOOKS)
    app.text_input("new:looks").set_value("25 %; 1 / 2").run()
    assert app.session_state["settings"]["looks"] == [0.25, 0.5, 1]
    app.text_input("new:looks").set_value("").run()
    assert make_design(**app.session_state["settings"]) == make_design(**TIMES)


def test_the_advice_offers_online_bh_only_where_it_is_of_use_and_fits_the_looks():
    for arms, share, *answers in product((10, 500, None), (0.1, 0.6), *[(False, True)] * 2):
        question = {"arms": arms, "effective_share": share, "shared_control": False}
        question |= dict(zip(("confirmatory", "needs_proof"), answers, strict=True))
        assert "BH" not in str(advise(**question))
        assert "online bh" in str(advise(**question, later_is_of_use=True)).lower().replace(
            "-", " "
        )
        for later in (False, True):
            found = advise(**question, looks=True, later_is_of_use=later)
            assert PROCEDURES[found.procedure].takes_looks
            assert not any(e.title in str(found) for e in PROCEDURES.values() if not e.takes_looks)
            if not any(answers):
                assert found.procedure == ("online-bh" if later else "lond")
