"""Where an arm with looks stops, at a fixed level.

The stored figures are from rpact 3.3.4, with the design

    getDesignGroupSequential(informationRates = c(0.3, 0.7, 1), alpha = 0.005, sided = 1,
        typeOfDesign = "asOF")  # or "asP", or "asKD" with gammaA = 2

and for futility also futilityBounds = qnorm(1 - c(0.5, 0.25)), bindingFutility = FALSE.
"""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from trialapp import endpoints
from trialapp.endpoints.power import assume, planning_method
from trialapp.online.boundaries import crossing
from trialapp.online.looks import make_looks
from trialapp.planning import boundaries
from trialapp.planning.power import power, size_needed, sizes_of, stops_of

FRACTIONS, FUTILITY, LEVEL = (0.3, 0.7, 1), (0.5, 0.25), 0.005
FLAGS = "plan --level 0.005 --looks 0.3,0.7,1 --futility 0.5,0.25"

# getPowerMeans(design, normalApproximation = TRUE, alternative = 2 or 0, stDev = 6,
#     maxNumberOfSubjects = 450, allocationRatioPlanned = 0.5): overallReject,
# expectedNumberOfSubjects, rejectPerStage and, with futility, futilityPerStage.
OF = "obrien-fleming"
MEANS = [
    (OF, 2, 0.772480, 401.8149, [0.000770, 0.355130, 0.416580], None),
    (OF, 0, 0.005000, 449.8928, [0.000000, 0.000793, 0.004206], None),
    (OF, 2, 0.762487, 389.7592, [0.000770, 0.354793, 0.406924], [0.033945, 0.010434]),
    (OF, 0, 0.004851, 253.4175, [0.000000, 0.000792, 0.004059], [0.500000, 0.288707]),
    ("pocock", 2, 0.695119, 356.5181, [0.149117, 0.344519, 0.201483], None),
    ("pocock", 0, 0.005000, 449.0928, [0.002079, 0.001870, 0.001051], None),
    ("pocock", 2, 0.688992, 344.5407, [0.149117, 0.343607, 0.196268], [0.033945, 0.010429]),
    ("pocock", 0, 0.004959, 252.6285, [0.002079, 0.001861, 0.001019], [0.500000, 0.288633]),
    ("power:2", 2, 0.751617, 373.6093, [0.067547, 0.408248, 0.275823], None),
    ("power:2", 0, 0.005000, 449.5882, [0.000450, 0.002000, 0.002550], None),
    ("power:2", 2, 0.742934, 361.6268, [0.067547, 0.407369, 0.268018], [0.033945, 0.010434]),
    ("power:2", 0, 0.004899, 253.1147, [0.000450, 0.001992, 0.002457], [0.500000, 0.288701]),
]


def arm(endpoint, test, m, effect, baseline, *, spending=OF, futility=FUTILITY, sided=1):
    found = endpoints.find(endpoint)
    method = planning_method(found, next(iter(found.directions)), test, sided, baseline)
    given = assume(method, control_n=m, effect=effect, baseline=baseline)
    return replace(given, looks=make_looks(FRACTIONS, spending, futility))


@pytest.mark.parametrize(("spending", "effect", "total", "subjects", "rejects", "futile"), MEANS)
def test_means_agree_with_rpact(spending, effect, total, subjects, rejects, futile):
    given = arm("normal", "z", 300, effect, 6, spending=spending, futility=futile and FUTILITY)
    found = stops_of(given, 150, LEVEL)
    assert power(given, 150, LEVEL).total == pytest.approx(total, abs=2e-6)
    assert 3 * found.expected(sizes_of(given, 150)) == pytest.approx(subjects, abs=1e-3)
    assert found.efficacy == pytest.approx(rejects, abs=2e-6)
    assert found.futility[:-1] == pytest.approx(futile or [0, 0], abs=2e-6)
    assert found.futility[-1] == pytest.approx(1 - total - sum(futile or []), abs=4e-6)


def test_two_sided_stops_agree_with_rpact():
    # As above, with alpha = 0.05, sided = 2, "asP" and alternative = 0.5.
    given = arm("normal", "z", 300, 0.5, 6, spending="pocock", futility=None, sided=2)
    found = stops_of(given, 150, 0.05)
    both = np.add(found.efficacy, found.harm)
    assert both == pytest.approx([0.034587, 0.046139, 0.032138], abs=2e-6)
    assert 3 * found.expected(sizes_of(given, 150)) == pytest.approx(432.8762, abs=1e-3)


def test_the_effect_needed_is_rpacts():
    given = arm("normal", "z", 300, 2, 6)  # criticalValuesEffectScale: 5.4693, 2.2650, 1.5563
    assert [one.effect(given, 150) for one in boundaries.planned(given.looks, 1, LEVEL)] == [
        f"A difference of {x} or more" for x in (5.469, 2.265, 1.556)
    ]


def test_survival_agrees_with_rpact(cli):
    # getPowerSurvival(design, hazardRatio = 0.7, directionUpper = FALSE, lambda2 = 0.1,
    #     maxNumberOfEvents = 400, maxNumberOfSubjects = 1000); and with beta = 0.1,
    # getSampleSizeSurvival gives 481.69 events.
    def answer(flags):
        return cli(*f"{FLAGS} --hazard-ratio 0.7 {flags}".split()).out

    found = json.loads(answer("--events 400 --format json"))
    assert found["power"] == pytest.approx(0.8271785, abs=2e-6)
    assert found["expected_events"] == pytest.approx(340.278, abs=1e-3)
    efficacy, futility = (
        [row[name] for row in found["looks"]] for name in ("efficacy", "futility")
    )
    assert efficacy == pytest.approx([0.001186, 0.429313, 0.396680], abs=2e-6)
    assert futility[:2] == pytest.approx([0.025375, 0.006395], abs=2e-6)
    assert json.loads(answer("--power 0.9 --format json"))["events"] == 482
    shown = answer("--events 400")  # criticalValuesEffectScale: 0.4019, 0.6856, 0.7715
    assert all(f"A hazard ratio of {x} or less" in shown for x in ("0.40", "0.69", "0.77"))


@pytest.mark.parametrize(("allocation", "warned"), [("2", True), ("1", False), ("0.5", False)])
def test_survival_power_is_called_high_where_the_smaller_group_does_better(cli, allocation, warned):
    done = cli(*f"{FLAGS} --hazard-ratio 0.7 --events 400 --allocation {allocation}".split())
    assert ("overstates the power" in done.err) == warned


def simulated(p):
    """The share of trials that stop at each look, for efficacy and for futility."""
    levels = make_looks(FRACTIONS, OF, None).path().levels(LEVEL)
    running, shares = np.ones(p.shape[1], bool), []
    for found, level, threshold in zip(p, levels, (*FUTILITY, 0), strict=True):
        hit, futile = running & (found <= level), running & (found > max(level, threshold))
        running &= ~hit & ~futile
        shares.append((hit.mean(), futile.mean()))
    return np.transpose(shares)


def test_fishers_test_is_within_a_point_of_patients_simulated_through_the_looks():
    rng, (n, m) = np.random.default_rng(1), np.outer([100, 200], FRACTIONS).round().astype(int)
    x, y = (
        rng.binomial(np.diff(sizes, prepend=0), rate, (100_000, 3)).cumsum(axis=1).T
        for sizes, rate in ((n, 0.48), (m, 0.3))
    )
    p = np.empty(x.shape)
    for k in range(3):
        (own, other), which = np.unique([x[k], y[k]], axis=1, return_inverse=True)
        p[k] = stats.hypergeom.sf(own - 1, n[k] + m[k], own + other, n[k])[which]
    found = stops_of(arm("binomial", "fisher", 200, 0.48, 0.3), 100, LEVEL)
    assert np.array([found.efficacy, found.futility]) == pytest.approx(simulated(p), abs=0.01)


def test_the_smallest_arm_with_looks_is_the_first_that_reaches_the_target():
    given = arm("binomial", "fisher", 60, 0.65, 0.3)
    first = next(n for n in range(1, 200) if power(given, n, LEVEL).total >= 0.8)
    assert size_needed(given, LEVEL, 0.8).smallest == first


def test_crossing_is_the_multivariate_normal_integral():
    upper, lower, information, drift = [2.5, 2.2, 2.0], [-0.3, 0.8, 2.0], np.array([9, 14, 30]), 0.4
    cov = np.sqrt(np.minimum.outer(information, information) / np.maximum.outer(*[information] * 2))
    mean = drift * np.sqrt(information)

    def within(low, high):
        k = len(low)
        normal = stats.multivariate_normal(mean[:k], cov[:k, :k], seed=1)
        return normal.cdf(high, lower_limit=low)

    up, down = crossing(upper, lower, information, drift)
    assert up == pytest.approx(
        [within([*lower[:k], upper[k]], [*upper[:k], 40]) for k in range(3)], abs=2e-5
    )
    assert down == pytest.approx(
        [within([*lower[:k], -40], [*upper[:k], lower[k]]) for k in range(3)], abs=2e-5
    )


def test_the_command_gives_a_row_for_each_look_and_one_look_is_none(cli):
    question = "--n 150 --control-n 300 --effect 2 --sigma 6 --format csv"
    header, *rows = cli(*f"{FLAGS} {question}".split()).out.split()
    assert header == "n,power,expected_n,look,fraction,look_n,level,efficacy,harm,futility"
    assert [row.split(",")[5] for row in rows] == ["45", "105", "150"]
    assert float(rows[0].split(",")[2]) == pytest.approx(389.7592 / 3, abs=1e-3)
    plain = f"plan --level 0.005 {question}".split()
    assert cli(*plain, "--looks", "1").out == cli(*plain).out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--level 0.01 --futility 0.5", "Give looks too"),
        ("--level 0.01 --looks 0.5,0.9", "end in 1"),
        ("--level 0.4 --looks 0.5,1", "at most 0.3 with --looks"),
    ],
)
def test_the_command_refuses_looks_that_make_no_sense(cli, flags, message):
    done = cli("plan", *flags.split(), "--hazard-ratio", "0.7", "--events", "100")
    assert done.status == 2
    assert message in done.err
