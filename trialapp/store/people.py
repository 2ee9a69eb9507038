"""Who may see which trial."""

from datetime import datetime
from typing import NamedTuple


class Change(NamedTuple):
    """A grant, a revocation or a use of a link, in plain words."""

    at: datetime
    actor: str
    what: str
