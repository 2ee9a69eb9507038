"""Patients' files for the models. A file must give what the same rows give as a DataFrame."""

import json

import pandas as pd
import pyreadstat
import pytest

from tests.models.cases import cut, decided, patients
from tests.models.test_follow_up import FULL

SURVIVAL = "--endpoint survival --better longer"
FRAME = patients("survival", 200)


@pytest.fixture
def run(cli, tmp_path):
    def command(frame, flags, verb="analyse", name="rows.csv", **saving):
        if name.endswith(".csv"):
            frame.to_csv(tmp_path / name, index=False, **saving)
        more = ["--format", "json"] if verb == "analyse" else ["--trial", "T"]
        return cli(verb, tmp_path / name, *flags.split(), *more)

    return command


def p_value(done):
    assert done.status == 0, done.err
    return pytest.approx(json.loads(done.out)["decisions"][0]["p_value"], rel=1e-10)


def adtte(parameter="OS"):
    return pd.DataFrame(
        {
            "STUDYID": "SIM",
            "USUBJID": [f"SIM-{i}" for i in FRAME.index],
            "TRTP": FRAME.arm.replace("Control", "Placebo"),
            "TRTA": FRAME.arm.replace("Control", "Placebo"),
            "PARAMCD": parameter,
            "AVAL": FRAME.time,
            "AVALU": "DAYS",
            "CNSR": (1 - FRAME.outcome) * (1 + FRAME.index % 3),
            "EVNTDESC": FRAME.outcome.map({1: "Death", 0: "Alive"}),
            "AGE": FRAME.age,
        }
    )


def test_an_adtte_file_reads_as_it_is(run, tmp_path):
    pyreadstat.write_xport(adtte(), tmp_path / "adtte.xpt", file_format_version=5)
    done = run(None, f"{SURVIVAL} --covariate age", name="adtte.xpt")
    assert decided(FRAME, "survival", covariates=["age"]).p_value == p_value(done)
    assert "Warning" not in run(adtte(), SURVIVAL).err
    both = pd.concat([adtte(), adtte("PFS")])
    assert "--where" in run(both, SURVIVAL).err
    assert decided(FRAME, "survival").p_value == p_value(
        run(both, f"{SURVIVAL} --where PARAMCD=OS")
    )
    assert "several units" in run(adtte().assign(AVALU=["DAYS", "MONTHS"] * 100), SURVIVAL).err


def test_survival_is_never_guessed_but_is_pointed_to(run):
    done = run(adtte(), "--better higher")
    assert json.loads(done.out)["decisions"][0]["scale"] == "difference"
    assert "--endpoint survival" in done.err
    assert "Give --endpoint survival" in run(FRAME, "--better longer").err
    assert "--endpoint survival" in run(FRAME, "--better lower --column time=time").err


@pytest.mark.parametrize(
    ("heading", "shift", "event"), [("cens", 0, 1), ("alive", 0, 1), ("status", 1, 2)]
)
def test_any_other_coding_needs_its_event_named(run, heading, shift, event):
    frame = FRAME.assign(outcome=FRAME.outcome + shift).rename(columns={"outcome": heading})
    flags = SURVIVAL + " --column outcome=alive" * (heading == "alive")
    assert "Give --event" in run(frame, flags).err
    assert decided(FRAME, "survival").p_value == p_value(run(frame, f"{flags} --event {event}"))


def test_a_continental_file_and_covariates_named_like_roles_are_read(run):
    frame = FRAME.rename(columns={"marker": "size", "sex": "group"})
    done = run(frame, f"{SURVIVAL} --covariate SIZE --strata group", sep=";", decimal=",")
    assert decided(FRAME, "survival", covariates=["marker"], strata=["sex"]).p_value == p_value(
        done
    )


def test_a_code_for_missing_is_suspected_in_a_covariate_and_spares_a_true_time(run):
    frame = FRAME.assign(age=FRAME.age.fillna(-99), outcome=FRAME.outcome.mask(FRAME.index < 3, 9))
    flags = f"{SURVIVAL} --covariate age --missing 9"
    assert "In 'age', -99 looks like a code" in run(frame, flags).err
    done = run(frame, f"{flags} --missing -99")
    assert "In 'time', '9' lies among the other numbers" in done.err
    assert decided(FRAME[3:], "survival", covariates=["age"]).p_value == p_value(done)


def test_ordinal_words_counts_and_codes(run):
    frame, words = patients("ordinal"), "abcde"
    expected, flags = decided(frame, "ordinal").p_value, "--endpoint ordinal --better higher"
    named = frame.assign(outcome=[words[score - 1] for score in frame.outcome])
    assert "lowest first (--category VALUE)" in run(named, flags).err
    assert expected == p_value(run(named, flags + "".join(f" --category {w}" for w in words)))
    table = frame.groupby(["arm", "outcome"]).size().reset_index(name="count")
    assert expected == p_value(run(table, flags))
    assert "9 looks like a code" in run(frame.replace({"outcome": {1: 9}}), flags).err
    assert "Warning" not in run(frame.assign(outcome=frame.outcome + 4), flags).err


@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (
            {"time": lambda f: f.time.mask(f.index == 4, -3)},
            SURVIVAL,
            "Row 6, column 'time': '-3.0' is a negative time",
        ),
        ({}, f"{SURVIVAL} --strata ward", "has no column 'ward', which the design needs. Add it"),
        ({}, f"{SURVIVAL} --covariate time", "'time' has the role time"),
        ({}, f"{SURVIVAL} --eligible Z=sex", "'Z', which is no arm under test"),
        (
            {},
            f"{SURVIVAL} --eligible A=sex",
            "'sex' says who was eligible, so it must hold yes or no",
        ),
        ({}, f"{SURVIVAL} --strata month", "neither dates of enrolment nor a column 'month'"),
        (
            {"tag": lambda f: f.index.map("x{}".format)},
            f"{SURVIVAL} --covariate tag",
            "'tag' has 200 different",
        ),
        ({"outcome": 2}, "--endpoint ordinal --better higher", "'outcome' has only one category"),
        (
            {"leak": lambda f: f.outcome},
            "--better lower --covariate leak --decide",
            "covariate 'leak' all but",
        ),
    ],
)
def test_a_bad_file_is_refused_by_its_column_and_nothing_is_stored(
    run, store, change, flags, message
):
    done = run(FRAME.assign(**change), flags, "import")
    assert (done.status, message in done.err, store.names()) == (2, True, []), done.err


def test_monthly_files_need_no_flags_and_only_the_first_says_what_is_stored(run, store):
    def month(days):
        return cut(FULL, days).assign(
            id=lambda f: f.index, fit=lambda f: 1 * (f.arm != "Control") | (f.index % 4 > 0)
        )

    first = run(
        month(300),
        f"{SURVIVAL} --strata sex --covariate age --eligible B=fit --bound 5 --order A --order B",
        "import",
    )
    assert (
        "each one's arm, time, outcome, date of enrolment, 'age', 'fit' and 'sex'. It keeps no"
        in first.err
    )
    trial = store.get("T")
    made = trial.decide("A")
    assert "Give --replace" in run(month(500), "", "import").err
    assert (
        "--covariate is marker, but"
        in run(month(500), "--replace --covariate marker", "import").err
    )
    second = run(month(500), "--replace --decide --amend 1:8 --reason Funded", "import")
    assert (second.status, "stores patients' rows" in second.err) == (0, False)
    assert "its decision keeps those that it used" in second.out
    assert "nothing is added" in run(month(500), "", "import").out
    assert (trial.decisions().p_value[0], trial.state.ended[1].analysis.control_ineligible > 0) == (
        made.p_value,
        True,
    )
    assert (trial.decisions().overturned.any(), trial.verify().ok) == (False, True)


def test_files_of_new_patients_add_up(run, store):
    assert run(FRAME[:120], f"{SURVIVAL} --covariate sex", "import").status == 0
    assert run(FRAME[120:].replace("F", "f"), "--add", "import").status == 0
    assert store.get("T").decide("A").p_value == pytest.approx(
        decided(FRAME, "survival", covariates=["sex"]).p_value
    )
