import pytest

from tests.capped import capped
from trialapp.toml_text import read_toml

DOTS = ".".join("a" * 11)
LONG = "a." * 40_000 + "a"


def test_a_scenario_that_is_one_dotted_key_is_refused_within_a_small_servers_memory(tmp_path):
    path = tmp_path / "scenario.toml"
    path.write_text(f"{LONG}=1")
    done = capped("simulate", path)
    assert done.returncode == 2, done.stderr
    assert "a key has more than 10 dotted parts (at line 1)" in done.stderr


@pytest.mark.parametrize(
    "line",
    [
        f"{DOTS} = 1",
        f"[{DOTS}]",
        f"[[{DOTS}]]",
        f"b = {{ {DOTS} = 1 }}",
        " .\t".join(['"#"', "'\"'", '"\\""', "''", '""', "1"] * 2) + " = 1",
        f'b = {{ c = """x"""", {DOTS} = 1 }}',
        f"b = {{ c = '''x'''', d = '\\', {DOTS} = 1 }}",
    ],
)
def test_a_long_key_is_found_however_it_is_written(line):
    with pytest.raises(ValueError, match=r"more than 10 dotted parts \(at line 4\)"):
        read_toml(f'# it\'s a comment\nlabel = """two\\\nlines"""\n{line}')


@pytest.mark.parametrize("opening", ["[", "{a=", "[{a.a="])
def test_deep_lists_and_tables_are_refused_by_name(opening):
    with pytest.raises(ValueError, match="nested too deeply"):
        read_toml("a=" + opening * 100_000)


def test_dots_in_text_comments_and_numbers_make_no_key():
    quotes = ['"', "'", '"""', "'''"]
    lines = [f"texts = [{', '.join(quote + DOTS + quote for quote in quotes)}] # {DOTS}"]
    lines += [f"numbers = [{'0.5, ' * 20}]", f'"{DOTS}" = 1']
    assert read_toml("\n".join(lines)) == {"texts": [DOTS] * 4, "numbers": [0.5] * 20, DOTS: 1}
    assert str(read_toml(f"{DOTS[2:]} = 1")) == "{'a': " * 10 + "1" + "}" * 10
