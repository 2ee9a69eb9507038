"""``trialapp revoke``"""

from typing import Annotated

import typer

from trialapp.cli.options import Db, option
from trialapp.errors import TrialError


def command(
    name: Annotated[str, typer.Argument(help="The person's name, or their e-mail address.")],
    trial: Annotated[
        str | None, option("Default: every role that they have on this server.")
    ] = None,
    db: Db = None,
) -> None:
    """End someone's role on the shared server, with their links and sign-ins."""
    from trialapp.store.access.people import TITLES
    from trialapp.store.store import open_store

    store = open_store(db, create=False)
    teams = [store.team(one) for one in ([None, *store.names()] if trial is None else [trial])]
    ended = [(team, role) for team in teams if (role := team.revoke(name))]
    if not ended:
        known = sorted({mate.name for team in teams for mate in team.people()})
        others = f"Those who do are {', '.join(known)}." if known else "Nobody does."
        raise TrialError(f"{name!r} has no role {'there' if trial else 'here'}. {others}")
    for team, role in ended:
        print(f"{name} is no longer {TITLES[role]} of {team.trial or 'this server'}.")
