"""Supplied estimates. P-values are SciPy's, from the formula in docs/methods.md."""

import json
import math

import pytest
from scipy.stats import norm, t

from trialapp import TrialError
from trialapp.charts.forest import forests
from trialapp.trial import Draft, corrections
from trialapp.wording import results

Z = norm.isf(0.025)


def supplied(*estimates, endpoint="supplied", better="lower", **design):
    trial = Draft.create("T", endpoint=endpoint, better=better, bound=5, **design)
    for at, (estimate, given) in enumerate(estimates):
        trial.register_arm(f"A{at}")
        trial.supply_estimate(f"A{at}", estimate, source="Model", **given)
    return trial


@pytest.mark.parametrize(
    ("estimate", "given", "design", "p", "scale"),
    [
        (-3, {"se": 1}, {}, norm.sf(3), "difference"),
        (-3, {"se": 1, "df": 8}, {"better": "higher"}, t.sf(-3, 8), "difference"),
        (
            -3,
            {"ci": (-5, -1), "df": 8},
            {"sided": 2},
            2 * t.sf(1.5 * t.isf(0.025, 8), 8),
            "difference",
        ),
        (0.5, {"se": 1}, {"margin": 2}, norm.sf(1.5), "difference"),
        (0.5, {"ci": (0.25, 1)}, {}, norm.sf(Z), "ratio"),
        (
            0.5,
            {"se": 0.2},
            {"endpoint": "survival", "better": "longer"},
            norm.sf(5 * math.log(2)),
            "hazard ratio",
        ),
        (2, {"se": 1}, {"endpoint": "survival", "better": "longer"}, norm.sf(2), "difference"),
        (
            1,
            {"se": 0.1},
            {"better": "higher", "margin": 1.25},
            norm.sf(10 * math.log(1.25)),
            "ratio",
        ),
    ],
)
def test_an_estimate_gets_its_p_value_and_scale(estimate, given, design, p, scale):
    trial = supplied((estimate, given | {"scale": scale.split()[-1]}), **design)
    trial.decide("A0")
    (row,) = trial.decisions().itertuples()
    assert (row.p_value, row.estimate, row.scale) == (pytest.approx(p, rel=1e-12), estimate, scale)


def test_its_direction_and_harm_come_from_the_estimate_and_not_from_the_totals():
    trial = supplied((2, {"scale": "ratio", "se": 0.1}), endpoint="binomial", sided=2)
    trial.record_outcomes("A0", n=100, events=10)
    trial.record_outcomes("Control", n=100, events=40)
    made = trial.decide("A0")
    assert (made.recommendation, made.crude) == ("stop for harm", False)
    assert (made.ci_low, made.ci_high) == pytest.approx(
        (2 * math.exp(-Z / 10), 2 * math.exp(Z / 10))
    )
    assert supplied((3, {"scale": "difference", "se": 1})).decide("A0").harm_signal


def test_each_scale_has_its_own_forest_plot_and_is_named_in_the_table():
    trial = supplied(
        (0.5, {"scale": "ratio", "ci": (0.25, 1)}), (-2, {"scale": "difference", "se": 1})
    )
    trial.decide_batch(["A0", "A1"], name="Both")
    ratios, differences = forests(trial.state)
    assert (ratios.log, ratios.neutral, differences.log, differences.neutral) == (True, 1, False, 0)
    assert ratios.ticks[0] >= 0.2
    assert 1 in ratios.ticks
    assert results.line(trial.state, trial.state.ended[0]).effect == "ratio 0.50 (0.25 to 1.00)"


def test_a_replaced_estimate_is_rechecked_and_the_hypothesis_stays():
    trial = supplied((-4, {"scale": "difference", "se": 1}))
    for change in ({"better": "higher"}, {"margin": 1}, {"sided": 2}):
        with pytest.raises(TrialError, match="must stay"):
            trial.revise_design(**change, reason="Later")
    trial.decide("A0")
    trial.supply_estimate("A0", -1, scale="difference", se=1, reason="Refitted")
    review = corrections.review(trial.state)
    assert (review.overturned, review.rechecks["A0"].p_value) == (
        ("A0",),
        pytest.approx(norm.sf(1)),
    )


def test_only_a_lopsided_interval_is_warned_of():
    given = [
        (0.83, "ratio", (0.75, 0.93)),
        (0.99, "ratio", (0.98, 1.01)),
        (2.0, "difference", (1.05, 3.81)),
    ]
    trial = supplied(*((x, {"scale": scale, "ci": ci}) for x, scale, ci in given))
    found = [
        any("middle of its interval" in w for w in trial.decide(f"A{i}").warnings) for i in range(3)
    ]
    assert found == [False, False, True]


@pytest.mark.parametrize(
    ("given", "design", "message"),
    [
        ({"se": 1}, {}, "scale is missing"),
        ({"scale": "ratio"}, {}, "standard error or its 95% interval"),
        ({"scale": "ratio", "se": 1, "ci": (0.1, 2)}, {}, "one of the two"),
        ({"scale": "ratio", "se": 0}, {}, "standard error is 0"),
        ({"scale": "ratio", "ci": (-1, 2)}, {}, "low end is -1"),
        ({"scale": "ratio", "ci": (0.6, 2)}, {}, "must rise, and hold the estimate"),
        ({"scale": "ratio", "ci": 3}, {}, "two numbers"),
        ({"scale": "ratio", "se": 1}, {"better": None}, "does not say whether a higher or a lower"),
        (
            {"scale": "ratio", "se": 1},
            {"endpoint": "binomial", "margin": 0.1},
            "must be a difference too",
        ),
        ({"scale": "ratio", "se": 1}, {"margin": 0.8}, "must be above 1"),
    ],
)
def test_a_bad_estimate_is_refused(given, design, message):
    with pytest.raises(TrialError, match=message):
        supplied((0.5, given), **design)


@pytest.fixture
def analyse(cli, tmp_path):
    def run(text, flags):
        (tmp_path / "file.csv").write_text(text, "utf-8")
        done = cli("analyse", tmp_path / "file.csv", *flags.split(), "--format", "json")
        return json.loads(done.out)["decisions"][0] if done.status == 0 else done.err

    return run


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("arm,estimate,ci_low,ci_high\nA,0.5,0.25,1\n", "--scale ratio --better lower"),
        (
            "Treatment;HR;Lower 95% CI;Upper 95% CI\nPlacebo;1;;\nA;0,5;0,25;1\n",
            "--endpoint survival --better longer",
        ),
        (f"arm,n,estimate,std.error\nA,50,-{Z},1\n", "--scale difference --better lower"),
        (
            "arm,p,x,lo,hi\nA,0.05,2,1,4\n",
            "--scale ratio --better higher --column estimate=x --column ci_low=lo "
            "--column ci_high=hi",
        ),
    ],
)
def test_a_file_of_estimates_is_read(analyse, text, flags):
    assert analyse(text, flags)["p_value"] == pytest.approx(0.025)


def test_a_file_that_was_read_without_its_estimates_keeps_its_meaning(analyse):
    assert analyse("arm,p_value,estimate,se\nA,0.3,9,1\n", "--scale difference")["p_value"] == 0.3
    counts = "arm,n,events,estimate,se\nControl,3,0,,\nA,3,3,9,1\n"
    assert analyse(counts, "--better higher")["p_value"] == pytest.approx(1 / 20)
    means = "arm,n,Mean ± SE,diff,lower,upper\nControl,9,1 ± 1,,,\nA,9,1 ± 1,7,6,8\n"
    assert analyse(means, "--better higher")["p_value"] == 0.5


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("arm,estimate,se\nA,1,1\n", "--better lower", "Give --scale difference or --scale ratio"),
        ("arm,estimate,se\nA,1,1\n", "--scale ratio", "--better higher or --better lower"),
        ("arm,estimate\nA,1\n", "--scale ratio --better lower", "with se or ci_low and ci_high"),
        ("arm,HR,se\nA,1,1\n", "--scale difference --better lower", "'HR' holds ratios"),
        ("arm,HR,se\nA,-1,1\n", "--better lower", "Row 2 is refused: The ratio is -1"),
        ("arm,HR,se\nA,2,1\nB,,\n", "--better lower", "has no estimate for 'B'"),
        ("arm,HR,se\nA,2,1\nA,3,1\n", "--better lower", "is a duplicate"),
        ("arm,HR,se\nA,2,1\nTotal,2,1\n", "--better lower", "is a row of totals"),
    ],
)
def test_a_bad_file_of_estimates_is_refused(analyse, text, flags, message):
    assert message in analyse(text, flags)


def test_next_months_estimates_are_read_alike_and_replace_only_when_asked(cli, store, tmp_path):
    (path := tmp_path / "fits.csv").write_text("arm,estimate,se\nA,-1,1\n")
    assert (
        cli("import", path, "--trial", "T", "--scale", "difference", "--better", "lower").status
        == 0
    )
    path.write_text("arm,estimate,se\nA,-3,1\nB,0,1\n")
    assert "Give --replace" in cli("import", path, "--trial", "T").err
    assert cli("import", path, "--trial", "T", "--replace", "--decide").status == 0
    assert list(store.get("T").decisions().p_value) == pytest.approx([norm.sf(3), 0.5])
    assert store.get("T").verify().ok
