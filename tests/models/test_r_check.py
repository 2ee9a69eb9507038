"""The R check refits every model, and holds patients' rows only for a statistician."""

import re
from datetime import date

import pytest

from tests.models.cases import BETTER, TESTS, adjusted, counted, dated, patients, trial_of
from tests.reports.test_r_check import verdicts
from tests.store.helpers import signed_in
from trialapp.reports import build
from trialapp.reports.writers import r_check
from trialapp.trial.draft import Draft
from trialapp.trial.ledger.blinding import blind

ARMS = ("Control", "A", "B")


def script(trial, *, blinded=False):
    return r_check.write(build.build(blind(trial.state) if blinded else trial.state))


def ended(frame, **design):
    trial = trial_of(frame, **design)
    for arm in trial.state.queue:
        trial.decide(arm.name)
    return trial


@pytest.mark.parametrize("test", TESTS)
def test_r_refits_every_model_and_notices_an_altered_row(test, tmp_path):
    endpoint, margin = TESTS[test]
    frame = dated(patients(endpoint, 330, arms=ARMS, effect=1.2))
    design, harmful = adjusted(test), {"lower": "higher", "higher": "lower", "longer": "shorter"}
    covariates = design["covariates"] and [*design["covariates"], "twice", "same"]
    trials = [
        ended(frame, endpoint=endpoint, test=test),
        ended(frame, **design, margin=margin),
        ended(frame, **design, sided=2, better=harmful[BETTER[endpoint]]),
        ended(frame.assign(twice=2 * frame.marker, same=1), **design | {"covariates": covariates}),
        ended(frame, **design | {"strata": ["quarter", "sex"]}, sided=2),
    ]
    assert "stop for harm" in list(trials[2].decisions().recommendation)
    scripts = [*map(script, trials), script(trials[2], blinded=True)]
    wrong = re.sub(rb"(\narm y w.*\n)0", rb"\g<1>1", scripts[1], count=1)  # a control joins the arm
    assert verdicts([*scripts, wrong], tmp_path) == [None] * 6 + [["p_value"]]


def test_r_agrees_where_the_estimate_is_infinite_or_there_is_nothing_to_compare(tmp_path):
    cells = [("Control", 1, 12), ("Control", 0, 38), ("A", 0, 50), ("B", 1, 50)]
    frame = counted(*cells).assign(time=lambda f: f.index % 17 + 1, age=lambda f: f.index % 7)
    graded = counted(
        *((arm, k, 9) for arm, ks in (("Control", (1, 2, 3)), ("A", (4, 5))) for k in ks)
    )
    trials = [ended(graded, endpoint="ordinal", margin=margin) for margin in (None, 2)]
    for test in ("cmh", "logistic", "logrank", "cox"):
        endpoint, margin = TESTS[test]
        age = ["age"] if adjusted(test)["covariates"] else None
        for rows in (frame, frame.assign(outcome=0)):
            for design in ({"sided": 2}, {"margin": margin, "covariates": age}):
                trials.append(ended(rows, endpoint=endpoint, test=test, **design))
    assert verdicts(list(map(script, trials)), tmp_path) == [None] * len(trials)


def test_r_agrees_on_margins_for_totals_and_on_supplied_estimates(tmp_path):
    trials = []
    for better in ("higher", "lower"):
        rates = Draft.create("T", endpoint="binomial", better=better, margin=0.1)
        for at, (x, y) in enumerate([(0, 0), (40, 60), (12, 19), (0, 9)]):
            rates.register_arm(f"A{at}")
            rates.record_outcomes(f"A{at}", n=40, events=x)
            rates.record_comparator(f"A{at}", n=60, events=y)
            rates.decide(f"A{at}")
        trials.append(rates)
        for test in ({}, {"test": "z"}, {"sigma": 2}):
            trials.append(
                ended(patients("normal"), endpoint="normal", better=better, margin=1, **test)
            )
    for endpoint, better in (("supplied", "lower"), ("survival", "longer"), ("binomial", "higher")):
        for design in ({}, {"sided": 2}, {"margin": 1.2, "test": "supplied"}):
            trial = Draft.create("T", endpoint=endpoint, better=better, bound=5, **design)
            given = [(0.5, {"se": 0.1}), (1.9, {"ci": (1.4, 2.6), "df": 20}), (0.4, {"se": 0.1})]
            for at, (estimate, spread) in enumerate(given):
                scale = "difference" if at == 2 and "margin" not in design else "ratio"
                trial.register_arm(f"A{at}")
                trial.supply_estimate(f"A{at}", estimate, scale=scale, **spread)
                trial.decide(f"A{at}")
            trials.append(trial)
    scripts = [script(trial, blinded=True) for trial in trials]
    wrong = scripts[-1].replace(b"1 ratio 1 0.5 0.1", b"1 ratio 1 0.5 0.11")
    assert verdicts([*scripts, wrong], tmp_path) == [None] * len(scripts) + [["p_value"]]


@pytest.mark.parametrize("test", ["cmh", "logistic", "ancova"])
def test_dated_totals_are_refitted_for_a_member_too_as_they_were_at_the_decision(test, tmp_path):
    endpoint = TESTS[test][0]
    frame = dated(patients(endpoint, 400, arms=ARMS))
    frame = frame[(frame.arm != "B") | (frame.enrolled > date(2024, 6, 1))]
    trial = trial_of(frame, endpoint, test=test, strata=["period"])
    trial.decide("A")
    trial.record_patients(frame.assign(outcome=frame.outcome.to_numpy()[::-1]))
    text = script(trial, blinded=True)
    assert not trial.state.had_rows
    assert (b"statisticians" in text, b"rows_of <- " in text) == (False, True)
    assert verdicts([text], tmp_path) == [None]


def test_only_a_statistician_gets_rows_and_only_those_of_decided_arms(store, cli, tmp_path):
    frame = patients("survival", arms=ARMS)
    frame.loc[frame.arm == "A", "marker"] += 0.000123
    frame.loc[frame.arm == "B", "marker"] += 0.000789
    trial = trial_of(frame, "survival", store, covariates=["marker"])
    trial.decide("A")
    for flags in ([], ["--closed"]):
        done = cli("report", "Rows", "--output", tmp_path / "own.R", *flags)
        assert "statisticians only" in done.err
    own = (tmp_path / "own.R").read_bytes()
    member = signed_in(store, "Member", "member", "Rows").get("Rows")
    other = r_check.write(build.with_rows(build.build(build.report_state(member)), member))
    assert (b"0123\n" in own, b"0789\n" in own, b"statisticians only" in own) == (True, False, True)
    assert (b"0123\n" in other, b"as recorded" in other) == (False, True)
    assert verdicts([own, other], tmp_path) == [None, None]
