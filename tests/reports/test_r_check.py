"""R must agree with the record for every test and procedure, and notice an altered number."""

import re
from datetime import date
from itertools import product

import pytest

from tests.reports.reading import run_r
from tests.reports.trials import NAMES, awkward, eventful
from tests.support import recorded
from trialapp.endpoints import ENDPOINTS
from trialapp.online.catalogue import PROCEDURES
from trialapp.reports import build
from trialapp.reports.writers import r_check
from trialapp.trial.draft import Draft
from trialapp.trial.examples import examples
from trialapp.trial.ledger.blinding import blind

# Discoveries, ties with lam and tau, and p-values on each side of those.
P_VALUES = [0.4, 1e-7, 0.5, 2e-5, 0.25, 0.9, 0.0, 0.003, 0.3, 1e-4, 0.02, 1.0]
# Events and patients of an arm and of its control: ties, empty cells and extremes among them.
RATES = [
    (3, 3, 0, 3),
    (9, 20, 8, 20),
    (0, 9, 0, 12),
    (2, 25, 30, 62),
    (28, 30, 5, 41),
    (7, 7, 9, 9),
]
MEANS = [((30, 4.1, 2), (60, 1, 3)), ((2, -1, 0.5), (3, 2, 4)), ((400, -9, 1e-2), (900, 7, 30))]


def script(draft):
    return r_check.write(build.build(blind(draft.state)))


def altered(text, column, order=2):
    """The script with one number of its table moved a little, or its word changed."""
    lines = text.decode().split("\n")
    top = next(i for i, line in enumerate(lines) if line.startswith("order "))
    cells, at = lines[top + order].split(), lines[top].split().index(column)
    if cells[at].isdigit():
        cells[at] = str(int(cells[at]) + 1)
    elif cells[at].isalpha():
        cells[at] = {"TRUE": "FALSE", "FALSE": "TRUE"}.get(cells[at], "harm")
    else:
        cells[at] = repr(float(cells[at]) * (1 + 1e-6))
    lines[top + order] = " ".join(cells)
    return "\n".join(lines).encode()


def verdicts(scripts, folder):
    """For each script, None if it passed, else what it found to differ. One R runs them all."""
    for i, text in enumerate(scripts):
        (folder / f"{i}.R").write_bytes(text)
    loop = f"""for (i in seq_len({len(scripts)}) - 1) {{
        cat("<<<"); tryCatch(source(paste0(i, ".R"), local = new.env()),
                             error = function(e) cat("FAILED", conditionMessage(e)))
    }}"""
    outputs = run_r(loop.encode(), folder).stdout.split("<<<")[1:]
    assert len(outputs) == len(scripts)
    return [
        None if "\nOK: " in out else re.findall(r"\): (\w+) is recorded", out) or out
        for out in outputs
    ]


def stream(amendments=(), **design):
    draft, changes = Draft.create("Stream", endpoint="supplied", **design), dict(amendments)
    for i, p in enumerate(P_VALUES):
        if i in changes:
            draft.amend_bound(changes[i], reason="Simulated")
        draft.register_arm(f"H{i}", lag=i % 4)
        draft.supply_p_value(f"H{i}", p, source="Simulated")
        draft.decide(f"H{i}")
    return draft


def compared(endpoint, **design):
    draft = Draft.create("Arms", endpoint=endpoint, alpha=0.2, bound=8, **design)
    if endpoint == "binomial":
        pairs = [({"events": x, "n": n}, {"events": y, "n": m}) for x, n, y, m in RATES]
    else:
        pairs = [[dict(zip(("n", "mean", "sd"), g, strict=True)) for g in pair] for pair in MEANS]
    for i, (arm, control) in enumerate(pairs):
        draft.register_arm(f"A{i}")
        draft.record_outcomes(f"A{i}", **arm)
        draft.record_comparator(f"A{i}", **control)
        draft.decide(f"A{i}")
    return draft


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_r_agrees_on_every_procedure_and_notices_an_altered_level(procedure, tmp_path):
    chosen = {"alpha": 0.1, "w0": 0.06, "b0": 0.03, "lam": 0.2, "tau": 0.6}
    own = [0.1 / j for j in range(1, 9)]
    designs = [
        {},
        {"bound": 12},
        {"bound": 6, "amendments": [(0, 7), (5, 30), (9, 12)], **chosen},
        {"sequence": own, "amendments": [(4, own[4:] * 3), (11, [0.01, 0.02])]},
        {"sequence": "log-cubed", "bound": 20, "amendments": [(3, 15)]},
    ]
    if procedure in ("lond", "lord-dep"):  # one of each kind of budget
        shapes = product(("log", "log-cubed", "power:1.05", "power:3"), ({}, chosen))
        designs += [{"sequence": shape, **settings} for shape, settings in shapes]
    scripts = [script(stream(procedure=procedure, **design)) for design in designs]
    wrong = altered(scripts[2], "level", order=11)
    assert verdicts([*scripts, wrong], tmp_path) == [None] * len(scripts) + [["level"]]


@pytest.mark.parametrize(
    ("endpoint", "test", "sigma"),
    [
        (e.name, t.name, None)
        for e in ENDPOINTS.values()
        for t in e.tests
        if t.pools and not t.takes_sigma
    ]
    + [("normal", "z", 2.5)],
)
def test_r_agrees_on_every_test_of_totals_and_notices_altered_data(endpoint, test, sigma, tmp_path):
    sides = [("higher", 1), ("lower", 1), ("higher", 2), ("lower", 2)]
    scripts = [
        script(compared(endpoint, test=test, sigma=sigma, better=b, sided=s)) for b, s in sides
    ]
    wrong = [altered(scripts[0], column) for column in ("p_value", "control_n")]
    assert verdicts(scripts + wrong, tmp_path) == [None] * 4 + [["p_value"]] * 2


def test_r_agrees_on_batches_whose_members_raise_each_others_level(tmp_path):
    draft = Draft.create("Batches", endpoint="supplied", sided=2, alpha=0.1, bound=10)
    for i, batch in enumerate([[0.025, 0.015, 0.029, 0.9], [0.5], [0.6, 0.7], [0.039, 0.06]]):
        arms = [f"H{i}.{j}" for j in range(len(batch))]
        for arm, p in zip(arms, batch, strict=True):
            draft.register_arm(arm)
            draft.supply_p_value(arm, p, source="Simulated")
        draft.decide_batch(arms, name=f"Batch {i}")
    # By hand: three of the first batch meet 0.01 * 3, though none meets 0.01.
    assert draft.decisions().level[0] == pytest.approx(0.03)
    text = script(draft)
    assert verdicts([text, altered(text, "level")], tmp_path) == [None, ["level"]]


def test_r_follows_lags_that_come_from_shared_controls(tmp_path):
    draft = Draft.create("Lags", endpoint="binomial", better="higher", procedure="addis-spending")
    for year, events in enumerate([20, 11, 25, 10, 12], 2020):
        draft.register_arm(str(year), opened=date(year, 1, 1), closed=date(year + 1, 6, 1))
        draft.record_outcomes("Control", n=30, events=9, enrolled=date(year, 2, 1))
        draft.record_outcomes(str(year), n=30, events=events)
        draft.decide(str(year))
    assert [decision.lag for decision in recorded(draft.state)] == [0, 1, 1, 1, 1]
    text = script(draft)
    assert verdicts([text, altered(text, "lag", order=5)], tmp_path) == [None, ["level"]]


def test_r_follows_the_test_that_each_decision_recorded(tmp_path):
    draft = compared("binomial", test="boschloo", better="higher", sided=2)
    for arm in ("Large", "Model"):
        draft.register_arm(arm)
    draft.record_outcomes("Large", n=700, events=260)
    draft.record_comparator("Large", n=700, events=210)
    draft.supply_p_value("Model", "<0.001", source="Simulated")
    assert [draft.decide(arm).test for arm in ("Large", "Model")] == ["fisher", "supplied"]
    assert verdicts([script(draft)], tmp_path) == [None]


def test_r_agrees_on_the_examples_and_on_decisions_since_corrected(tmp_path):
    drafts = [eventful(), *(example.draft() for example in examples().values())]
    assert verdicts([script(draft) for draft in drafts], tmp_path) == [None] * len(drafts)


@pytest.mark.parametrize("column", ["events", "p_value", "level", "rejected", "recommendation"])
def test_rscript_exits_with_an_error_and_names_the_decision(column, tmp_path):
    result = run_r(altered(script(eventful()), column), tmp_path)
    assert result.returncode == 1
    assert "MISMATCH in decision 2 (C)" in result.stdout
    assert "OK" not in result.stdout


def test_names_reach_r_unchanged(tmp_path):
    names = [*NAMES, '"); quit(status = 7); ("', "\U0001f9ea" * 200]
    draft = awkward(names, name='"); quit(status = 8) #')
    listing = b'for (name in c(trial, recorded$arm)) cat("@", utf8ToInt(name), "\\n")'
    result = run_r(script(draft) + listing, tmp_path)
    assert result.returncode == 0
    lines = re.findall(r"^@ ([\d ]+)$", result.stdout, re.MULTILINE)
    assert ["".join(chr(int(x)) for x in line.split()) for line in lines] == [draft.name, *names]


def test_a_trial_without_decisions_has_nothing_to_check(tmp_path):
    result = run_r(script(Draft.create("New", endpoint="supplied")), tmp_path)
    assert (result.returncode, "nothing to check" in result.stdout) == (0, True)


def test_the_script_has_only_the_formulas_that_its_trial_needs():
    text = script(examples()["kidney"].draft()).decode()
    assert len(text.splitlines()) < 100
    assert not re.search(r"library|require|::|boschloo|Welch|wealth", text)
