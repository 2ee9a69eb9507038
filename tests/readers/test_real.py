"""Public files, against the answers that their own documentation gives. They skip if absent."""

import json

import pandas as pd
import pytest

from tests.support import real_file

ADQSCIBC = "--column arm=TRTP --column outcome=AVAL --better lower"
COLON = "--column arm=rx --column outcome=status --control Obs --better lower"


@pytest.fixture
def analyse(cli):
    def run(name, flags=""):
        done = cli("analyse", real_file(name), *flags.split(), "--format", "json")
        assert done.status == 0, done.err
        assert "--accept" not in done.err  # a clean file raises no suspicion
        document = json.loads(done.out)
        return {row["arm"]: row for row in document["decisions"]}, document["warnings"]

    return run


def counts(rows):
    found = {arm: (row["events"], row["n"]) for arm, row in rows.items()}
    (control,) = {(row["control_events"], row["control_n"]) for row in rows.values()}
    return control, found


def test_adsl_has_a_flag_whose_blank_is_no_event(analyse):
    flags = "--column arm=TRT01P --column outcome=DSRAEFL --event Y --better lower"
    rows, warnings = analyse("adsl.xpt", flags)
    doses = {"Xanomeline Low Dose": (44, 84), "Xanomeline High Dose": (40, 84)}
    assert counts(rows) == ((8, 86), doses)
    assert any("a blank means no event" in warning for warning in warnings)


def test_adqscibc_gives_the_pilot_studys_table_14_3_02(analyse):
    filters = "".join(f" --where {flag}=Y" for flag in ("EFFFL", "ITTFL", "ANL01FL"))
    rows, _ = analyse("adqscibc.xpt", f"{ADQSCIBC}{filters} --where AVISITN=24")

    def summary(row, prefix=""):
        return row[f"{prefix}n"], round(row[f"{prefix}mean"], 1), round(row[f"{prefix}sd"], 2)

    low, high = rows["Xanomeline Low Dose"], rows["Xanomeline High Dose"]
    found = [summary(low, "control_"), summary(low), summary(high)]
    assert found == [(79, 4.3, 0.77), (81, 4.2, 0.79), (74, 4.3, 0.81)]


@pytest.mark.parametrize(("name", "flags"), [("adqscibc.xpt", ADQSCIBC), ("colon_long.csv", COLON)])
def test_without_its_filter_a_long_file_is_refused(cli, name, flags):
    done = cli("analyse", real_file(name), *flags.split())
    assert (done.status, done.out) == (2, "")
    assert "repeats the patient" in done.err
    assert "--where" in done.err


def test_ispy2_has_semicolons_and_nine_arms(analyse):
    flags = "--column arm=Arm..short.name. --column outcome=pCR --control Ctr --better higher"
    control, arms = counts(analyse("ispy2_clin_semicolon.csv", flags)[0])
    assert (control, len(arms)) == ((38, 210), 9)
    assert [arms[arm] for arm in ("Pembro", "Pertuzumab", "VC")] == [(31, 69), (26, 44), (27, 71)]


def test_colon(analyse):
    rows, _ = analyse("colon_long.csv", f"{COLON} --where etype=2")
    assert counts(rows) == ((168, 315), {"Lev": (161, 310), "Lev+5FU": (123, 304)})


def test_anorexia(analyse):
    flags = "--column arm=Treat --column outcome=Postwt --control Cont --better higher"
    rows, _ = analyse("anorexia.csv", flags)
    found = {arm: (row["n"], round(row["mean"], 3)) for arm, row in rows.items()}
    assert found == {"CBT": (29, 85.697), "FT": (17, 90.494)}
    assert (rows["FT"]["control_n"], round(rows["FT"]["control_mean"], 3)) == (26, 81.108)


def test_blankets_has_arms_too_small_for_a_z_test(analyse):
    flags = "--column arm=blanket --column outcome=minutes --control b0 --better lower --test z"
    rows, warnings = analyse("blankets.csv", flags)
    assert [round(row["estimate"], 4) for row in rows.values()] == [-2.1333, -7.4667, -1.6667]
    assert any("liberal" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("colon_deaths.csv", "--control Obs"),
        ("actg175.csv", "--control ZDV --column outcome=cd420"),
        ("indo_rct.csv", "--column outcome=pancreatitis"),
        ("strep_tb.csv", "--column outcome=xray"),
        ("ist.csv", "--control none --column outcome=dead14 --test z"),
        ("ist.csv", "--control none --column outcome=time --accept event"),
    ],
)
def test_the_other_trials_raise_no_suspicion_and_999_days_is_a_real_time(analyse, name, flags):
    assert analyse(name, f"{flags} --better lower")[0]


def test_impc_gives_its_published_levels(cli, tmp_path):
    sequence = tmp_path / "sequence.txt"
    sequence.write_text("\n".join(repr(0.43748864946006455 * j**-1.6) for j in range(1, 30_001)))
    path, flags = real_file("impc_male.csv"), "--procedure lord++ --alpha 0.2 --w0 0.1"
    done = cli("analyse", path, *flags.split(), "--sequence", sequence, "--format", "json")
    rows = pd.DataFrame(json.loads(done.out)["decisions"])
    assert rows.level.to_numpy() == pytest.approx(
        pd.read_csv(path).lord.to_numpy(), rel=1e-9, abs=0
    )
    assert rows.rejected.sum() == 994


@pytest.mark.parametrize("name", ["sample", "sample2", "batchsample", "justpvals"])
def test_the_web_apps_samples_are_read_as_they_are(analyse, name):
    table = pd.read_csv(real_file(f"shiny_{name}.csv"))
    if "date" in table:
        form = "%m/%d/%y" if name == "sample2" else "mixed"
        table = table.sort_values(
            "date", key=lambda d: pd.to_datetime(d, format=form), kind="stable"
        )
    rows, _ = analyse(f"shiny_{name}.csv")
    assert [row["p_value"] for row in rows.values()] == pytest.approx(list(table.pval), rel=1e-12)
