"""``analyse`` under online BH. With N = 10 and alpha = 0.1, each discovery is worth 0.01."""

import json

import numpy as np
import pytest

from trialapp.trial import Draft

FLAGS = "--procedure online-bh --alpha 0.1 --bound 10"


@pytest.fixture
def analyse(cli, tmp_path):
    def run(text, flags):
        (tmp_path / "file.csv").write_text(text)
        return cli("analyse", tmp_path / "file.csv", *flags.split())

    return run


def columns(run, *names):
    return [tuple(row[name] for name in names) for row in json.loads(run.out)["decisions"]]


@pytest.mark.parametrize("flag", ["--looks 0.5,1", "--spending pocock", "--arm-size 20"])
def test_looks_are_sent_to_import(analyse, flag):
    run = analyse("p\n0.1\n", flag)
    assert (run.status, "Use trialapp import" in run.err) == (2, True)


@pytest.mark.parametrize(
    ("deadline", "first", "last"),
    [
        ("", ("graduate", 3, 0.02), "not shown yet"),
        ("--deadline 1", ("stop for futility", None, 0.01), "not shown yet"),
        ("--deadline 0", ("stop for futility", None, 0.01), "stop for futility"),
    ],
)
def test_results_are_as_things_stand(analyse, deadline, first, last):
    run = analyse("p\n0.015\n0.3\n0.004\n0.06\n", f"{FLAGS} {deadline} --format json")
    rows = columns(run, "recommendation", "rejected_at", "level")
    assert (rows[0], rows[1][0], rows[3][0]) == (pytest.approx(first), "stop for futility", last)


def test_the_table_of_arms_says_who_waits_and_when_the_others_were_rejected(analyse):
    # Fisher's one-sided p-values are 0.017, 2.6e-07 and 0.043.
    run = analyse(
        "arm,n,events\nControl,62,19\nA,20,12\nB,20,19\nC,20,11\n", f"{FLAGS} --better higher"
    )
    ends = [line.split()[-2:] for line in run.out.splitlines() if line[:1].isdigit()]
    assert ends == [["graduate", "2"], ["graduate", "2"], ["shown", "yet"]]
    assert "C: Its recruitment has ended, but it waits: 2 more discoveries" in run.out


@pytest.mark.parametrize("seed", range(12))
def test_a_stream_ends_as_a_stored_trial_does(analyse, seed):
    p = (np.random.default_rng(seed).random(8) ** 2 / 5).tolist()
    deadline, bound = (None, 2, 5)[seed % 3], (9, 14)[seed % 2]
    design = {"procedure": "online-bh", "alpha": 0.1, "bound": 8, "deadline": deadline}
    draft = Draft.create("T", endpoint="supplied", **design)
    for at, value in enumerate(p):
        if at == 6:
            draft.amend_bound(bound, reason="More arms")
        draft.register_arm(f"A{at}")
        draft.supply_p_value(f"A{at}", value, source="Simulated")
        draft.decide(f"A{at}")
    flags = f"{FLAGS} --bound 8 --amend 6:{bound} --format json"
    run = analyse(
        "\n".join(["p", *map(str, p)]), flags + f" --deadline {deadline}" * bool(deadline)
    )
    expected = [(arm.standing, arm.rejected_at) for arm in draft.state.ended]
    assert columns(run, "recommendation", "rejected_at") == expected
