"""Every model against R: run here on seeded trials, and as recorded for the real ones."""

import json
import math
import shlex
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.models.cases import TESTS, adjusted, decided, patients
from tests.reports.reading import run_r
from tests.support import real_file
from trialapp.endpoints.models.newton import maximise
from trialapp.endpoints.survival.risk_sets import RiskSets


def numbers(script, folder):
    done = run_r(script, folder)
    assert done.returncode == 0, done.stderr
    return [
        [float(x.replace("NA", "nan")) for x in line.split()] for line in done.stdout.splitlines()
    ]


@pytest.mark.parametrize("test", TESTS)
def test_seeded_trials_with_ties_sparse_strata_and_missing_covariates_agree_with_r(test, tmp_path):
    endpoint, margin = TESTS[test]
    found, cases = [], []
    for number, (n, effect, seed) in enumerate(product((70, 200, 900), (-0.4, 0, 0.8), range(3))):
        frame = patients(endpoint, n, seed=number, effect=effect)
        frame.to_csv(tmp_path / f"{number}.csv", index=False)
        gap = margin if seed == 2 and test != "cmh" else None  # R has no such test of a margin
        made = decided(frame, **adjusted(test), margin=gap)
        lower = endpoint in ("binomial", "survival")
        null = -(gap or 0) if test in ("ancova", "cmh") else (gap or 1) ** (1 if lower else -1)
        cases.append((test, null))
        found.append(
            [made.p_value if lower else 1 - made.p_value, made.estimate, made.ci_low, made.ci_high]
        )
    pd.DataFrame(cases, columns=["test", "null"]).to_csv(tmp_path / "cases.csv", index=False)
    expected = np.array(numbers(Path(__file__).with_name("oracle.R").read_bytes(), tmp_path))
    known = ~np.isnan(expected)
    # polr finds its maximum by BFGS, and its information by differences.
    tolerance = 1e-4 if endpoint == "ordinal" else 1e-6
    assert np.array(found)[known] == pytest.approx(expected[known], rel=tolerance)


@pytest.mark.parametrize("number", range(16))
def test_a_real_analysis_agrees_with_r(cli, number):
    """The answers are R 4.2.2's, and good to a relative 1e-4."""
    case = json.loads(real_file("outcomes.json").read_text())[number]
    done = cli("analyse", real_file(case["file"]), *shlex.split(case["flags"]), "--format", "json")
    assert done.status == 0, done.err
    found = {row["arm"]: row for row in json.loads(done.out)["decisions"]}
    assert found.keys() == case["arms"].keys()
    for arm, expected in case["arms"].items():
        assert {key: found[arm][key] for key in expected} == pytest.approx(
            expected, rel=1e-4, abs=0
        )
    assert "looks like" not in done.err


def test_curves_numbers_at_risk_and_medians_are_survfits(tmp_path):
    frame = patients("survival", 300)
    frame.to_csv(tmp_path / "rows.csv")
    curves = decided(frame, "survival").curves
    script = f"""d <- read.csv("rows.csv")
    for (arm in c("A", "Control")) {{
      fit <- survival::survfit(survival::Surv(time, outcome) ~ 1, d[d$arm == arm, ])
      cat(summary(fit)$time, "\\n", summary(fit)$surv, "\\n", summary(fit)$table[["median"]], "\\n")
      cat(summary(fit, times = c{curves.marks}, extend = TRUE)$n.risk, "\\n")
    }}"""
    ours = [
        x for c in (curves.arm, curves.control) for x in (c.times, c.free, [c.median], c.at_risk)
    ]
    assert curves.marks == (0, 10, 20, 30, 40)[: len(curves.marks)]
    for own, expected in zip(ours, numbers(script.encode(), tmp_path), strict=True):
        assert list(own) == pytest.approx(expected, abs=1e-6)


def test_a_long_curve_is_thinned_to_points_that_lie_on_it():
    """Without censoring, it falls by one patient in 5,000 at each time."""
    frame = pd.DataFrame({"arm": ["Control", "A"] * 5000, "time": np.repeat(range(1, 5001), 2)})
    curve = decided(frame.assign(outcome=1), "survival").curves.arm
    assert 150 < len(curve.times) <= 200
    assert curve.free == pytest.approx([1 - time / 5000 for time in curve.times], abs=1e-6)
    assert (curve.times[-1], curve.median) == (5000, 2500.5)


def test_the_check_of_proportional_hazards_is_cox_zph(tmp_path):
    frame = patients("survival", 400)
    frame.to_csv(tmp_path / "rows.csv")
    strata = frame.site.factorize(use_na_sentinel=False)[0]
    x = np.column_stack([frame.arm == "A", frame.marker])
    sets = RiskSets(frame.time.to_numpy(), frame.outcome.to_numpy(float), strata, x)
    best = maximise(sets.likelihood, np.zeros(2))
    script = b"""library(survival); d <- read.csv("rows.csv")
    fit <- coxph(Surv(time, outcome) ~ I(arm == "A") + marker + strata(site), d)
    cat(sprintf("%.15g", cox.zph(fit)$table[1, "chisq"]))"""
    assert sets.drift(best.at, best.covariance) == pytest.approx(numbers(script, tmp_path)[0][0])


def test_crossing_hazards_are_warned_of_with_the_result_and_proportional_ones_are_not():
    rng = np.random.default_rng(1)
    times = np.append(rng.weibull(0.6, 300), rng.weibull(2.0, 300))
    frame = pd.DataFrame({"arm": np.repeat(["Control", "A"], 300), "time": times, "outcome": 1})
    (warning,) = (w for w in decided(frame, "survival").warnings if "Harm" not in w)
    assert "plainly not proportional" in warning
    assert decided(patients("survival", 600), "survival").warnings == ()


def test_a_skewed_covariate_and_a_change_of_units_leave_the_fit_as_it_is():
    frame = patients("survival", 500)
    plain = decided(frame, "survival", covariates=["marker"])
    moved = frame.assign(marker=frame.marker * 1e9 + 1e12, time=frame.time * 365.25)
    assert math.isclose(
        decided(moved, "survival", covariates=["marker"]).p_value, plain.p_value, rel_tol=1e-8
    )
