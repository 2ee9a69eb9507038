"""Outside endpoints/, code asks an endpoint or a test, and does not name one."""

import ast
import re

from tests.support import ROOT

# Each maps spellings that have been released.
DOORS = {
    "trialapp/cli/commands/plan.py",  # --rate and --effect
    "trialapp/cli/design_flags.py",  # --test
    "trialapp/cli/planning.py",  # --events
    "trialapp/cli/reading_flags.py",  # --endpoint
    "trialapp/simulation/platforms.py",  # the models that have one endpoint
    "trialapp/simulation/scenario.py",  # those models' names
}
NAMED = re.compile(
    r"^(z|normal|supplied|survival|ordinal|cox|logistic)$|normal-"
    r"|\b(binomial|fisher|boschloo|z-estimated|cmh|ancova|logrank|proportional-odds)\b"
)


def names_one(node):
    if isinstance(node, ast.ImportFrom):
        return bool(re.match(r"trialapp\.endpoints\.(binary|normal|survival|ordinal)", node.module))
    return isinstance(node, ast.Constant) and bool(NAMED.search(str(node.value)))


def test_only_the_doors_name_an_endpoint_or_a_test():
    found = set()
    for path in [*ROOT.glob("trialapp/**/*.py"), *ROOT.glob("pages/*.py")]:
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        if any(names_one(node) for node in nodes if node not in docstrings):
            found.add(path.relative_to(ROOT).as_posix())
    found -= {"trialapp/charts/fonts.py", "trialapp/charts/groups_screen.py"}  # "normal" styles
    assert {path for path in found if not path.startswith("trialapp/endpoints/")} == DOORS
