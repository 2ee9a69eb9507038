"""The software's version and the ledger's fingerprint."""

import re
import shlex

from trialapp.reports.model import Section, Text
from trialapp.trial import State
from trialapp.version import __version__


def section(state: State) -> Section:
    versions = ", ".join(dict.fromkeys(arm.analysis.software for arm in state.ended))
    recorded = f" Its decisions were recorded by trialapp {versions}." if versions else ""
    name = _argument(state.name)
    return Section(
        "Software and fingerprint",
        [
            Text(
                f"trialapp {__version__} made this report from the trial's ledger alone, up to "
                f"and including event {len(state.records):,}.{recorded} The ledger's "
                "fingerprint at that event is:"
            ),
            Text(state.fingerprint, "code"),
            Text(
                "This command, on one line, recomputes every decision and checks that the ledger "
                "still begins with exactly these events. It fails if one was altered or the "
                "ledger was cut short. The Audit screen makes the same check."
            ),
            Text(f"trialapp verify {name} --fingerprint {state.fingerprint}", "code"),
        ],
    )


def _argument(name: str) -> str:
    """The name as a shell takes it. Double quotes, where they suffice, work on Windows too."""
    if name.startswith("-"):
        name = f" {name}"  # else it is read as an option; spaces around a name are ignored
    return f'"{name}"' if re.fullmatch(r"[\w ().,:+/-]+", name) else shlex.quote(name)
