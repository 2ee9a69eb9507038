import csv
import io

import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

from tests.benchmarks.trials import simulated_stream
from trialapp import TrialError
from trialapp.online.rule import make_rule
from trialapp.planning.streams import STRETCHES, side_by_side, thinned
from trialapp.readers.fields import Fields
from trialapp.readers.formats.opening import open_table
from trialapp.readers.reading import Reading
from trialapp.readers.shapes.stream import stream_of


def table(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def compared(cells, procedure="lord++", **settings):
    data = "\n".join(["p_value", *map(str, cells)]).encode()
    stream = stream_of(Fields(open_table(data, "file", Reading()), Reading()))
    return side_by_side(stream, make_rule(procedure, **settings))


def test_rows_added_at_the_end_change_nothing_but_a_no_of_online_bh():
    p = simulated_stream(9_000)
    shorter, longer = (compared(p[:n], bound=20_000) for n in (2_500, 9_000))
    assert longer.decisions_csv().startswith(shorter.decisions_csv())
    before, after = (table(found.every_decision_csv())[:2_500] for found in (shorter, longer))
    changes = {
        (name, old[name], new[name])
        for old, new in zip(before, after, strict=True)
        for name in old
        if old[name] != new[name]
    }
    assert changes == {("Online BH", "0", "1"), ("Online BH (N = 20000)", "0", "1")}


def test_online_bh_counts_a_late_discovery_from_the_test_that_brought_it():
    # By hand: the levels start at 0.01, and the fourth test lifts the first one's to 0.02.
    found = compared([0.015, 0.035, 0.5, 0.001], "online-bh", alpha=0.1, bound=10)
    rows = table(found.decisions_csv())
    assert [row["rejected_at"] for row in rows] == ["4", "", "", "4"]
    assert [row["waits"].lower() for row in rows] == ["false", "true", "false", "false"]
    assert found.runs[found.chosen].so_far[1].tolist() == [0, 0, 0, 2]
    late = compared([0.015, 0.035, 0.5, 0.001], "online-bh", alpha=0.1, bound=10, deadline=2)
    assert late.result.rejected.tolist() == [False, False, False, True]
    assert {run.label: run.discoveries for run in late.runs.values()}["Online BH (N = 10)"] == 2


def test_the_counts_are_those_of_statsmodels_and_of_the_download():
    p = simulated_stream(2_000)
    found = compared(p, bound=2_000)
    assert found.hindsight == {
        name: multipletests(p, 0.05, f"fdr_{name}")[0].sum() for name in ("bh", "by")
    }
    rows = table(found.every_decision_csv())
    bonferroni = [row["Bonferroni (N = 2000)"] == "1" for row in rows]
    assert bonferroni == list(multipletests(p, 0.05, "bonferroni")[0])


def test_a_limit_that_settles_nothing_leaves_that_procedure_without_a_count():
    found = compared(["<0.001"])  # LORD++ starts at 0.0013, and dependent LORD far higher
    assert found.result.rejected[0]
    assert not found.unsettled
    assert "exact p-value" in compared([1, "<0.0002"], bound=1000).unsettled.popitem()[1]
    with pytest.raises(TrialError, match="Give the exact p-value"):
        compared(["<0.01"])


@pytest.mark.parametrize("count", [1, 7, STRETCHES + 1, 172_328])
def test_thinning_keeps_the_extremes_and_the_middle_of_each_stretch(count):
    found = thinned(np.arange(1.0, count + 1))  # each level is its test's number
    assert len(found.orders) == min(count, STRETCHES)
    assert (found.lowest[0], found.highest[-1]) == (1, count)
    assert list(found.lowest[1:]) == list(found.highest[:-1] + 1)
    assert list(found.median) == list(found.orders) == list((found.lowest + found.highest) / 2)
