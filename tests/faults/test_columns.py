"""A column that means something other than it seems."""

import math

import pytest

from tests.faults.making import SCORES, has, text


def test_censored_times_are_named_and_censoring_is_not_taken_for_the_event(run):
    assert "censored" in run("adtte_small.csv").suspicions[0]
    assert "--event" in run.refusal("adtte_small.csv", "--column outcome=CNSR")
    found = run("adtte_small.csv", "--column outcome=CNSR --event 0 --better lower")
    assert found.counts("Drug") == "0/10 against 8/10"


def test_a_flag_is_known_by_other_names_unless_nobody_is_censored(run):
    def table(heading, flags):
        return text(f"arm,days,{heading}", [(*row, flags[row[1] % 2]) for row in SCORES])

    days = "--column outcome=days"
    assert run.store(table("Censored?", "NY"), f"{days} --decide").status == 2
    for heading in ("status", "died"):
        assert f"'{heading}'" in run(table(heading, "01"), days).suspicions[0]
    assert not run(table("CNSR", "00"), days).suspicions
    assert not run(table("sex", "01"), days).suspicions


@pytest.mark.parametrize("file", ["mean_se_cols.csv", "mean_se_cell.csv"])
def test_a_standard_error_gives_the_sd(run, file):
    found = run(file)
    assert (found.p(), found.warnings) == (0.190, [])
    assert found.arms["A"]["sd"] == pytest.approx(0.8 * math.sqrt(40))


def test_a_standard_error_chosen_as_the_sd_is_named(run):
    assert "--column se=se" in run("mean_se_cols.csv", "--column sd=se").suspicions[0]
    assert run("mean_se_cols.csv", "--column sd= --column se=se").p() == 0.190
    changes = "arm,n,Mean change,SE change\nControl,16,10,0.5\nA,25,11,0.6\n"
    assert run(changes, "--column 'sd=SE change'").suspicions


@pytest.mark.parametrize(
    "table",
    [
        "arm;n;Mean (SEM)\nControl;16;10 (0,5)\nA;25;11 (0,6)\n",
        "arm,n,mean,Std. Error\nControl,16,10,0.5\nA,25,11,0.6\n",
        "arm,N,Mean,Std. Deviation,Std. Error Mean\nControl,16,10,2,9\nA,25,11,3,9\n",
        "arm,N,Mean,Std. Error Mean\nControl,16,10,0.5\nA,25,11,0.6\n",
        "arm,n,mean,se,control_n,control_mean,control_se\nA,25,11,0.6,16,10,0.5\n",
        "arm,n,mean,sd,se\nControl,16,10,2,9\nA,25,11,3,9\n",
    ],
)
def test_it_is_known_in_other_forms_and_yields_to_an_sd(run, table):
    assert has(run(table).arms["A"], {"sd": 3, "control_sd": 2})


def test_a_count_headed_randomised_is_no_date(run):
    found = run("randomised_count.csv", "--better lower")
    assert (found.counts(), found.p(digits=2)) == ("5/60 against 31/120", 0.0036)
    assert (
        run("Group,Enrolled,Responders\nControl,50,10\nA,50,25\n").counts() == "25/50 against 10/50"
    )
    assert "is not a whole date" in run.refusal(
        "arm,enrolled,n,events\nControl,2024,9,1\nA,2025,9,2\n"
    )


def test_adjusted_p_values_are_named(run):
    assert "--accept P-value-adjusted" in run("p_adjusted.csv").suspicions[0]
    assert not run("p_adjusted.csv", "--accept 'P value (adjusted)'").suspicions
    assert run("id,FDR\nA,0.02\n", "--column p_value=FDR").suspicions
    assert not run("id,p (unadjusted),padj\nA,0.02,0.04\n").suspicions
