"""``trialapp backup``"""

from typing import Annotated

from trialapp.cli.options import Db, flag


def command(
    output: Annotated[
        str, flag("PATH_OR_URL", "A new SQLite file, or an empty PostgreSQL database.")
    ],
    db: Db = None,
) -> None:
    """Copy the whole database, safely while the app runs. To restore, copy the backup back."""
    from trialapp.figures import count
    from trialapp.store.backup import back_up
    from trialapp.store.location import describe, locate

    trials, events = back_up(db, output)
    held = f"{count(trials, 'trial')} and {count(events, 'event')}"
    print(f"{describe(locate(output))} holds a copy of {held}.")
