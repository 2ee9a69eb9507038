"""What a trial can measure. Other layers find an endpoint here and ask it, never its name."""

from trialapp import checks
from trialapp.endpoints.base import CATEGORIES, EVENTS, MEASUREMENTS, TIMES, Endpoint, Field
from trialapp.endpoints.binary import BINARY
from trialapp.endpoints.estimates import Estimate
from trialapp.endpoints.groups import Cohort, Curves, Group, MissingOn, Sample
from trialapp.endpoints.method import SUPPLIED, UNTESTED, Effect, Method, Notes, Null, Test
from trialapp.endpoints.normal import NORMAL
from trialapp.endpoints.ordinal import ORDINAL
from trialapp.endpoints.patients import Patients, Values
from trialapp.endpoints.scales import Scale
from trialapp.endpoints.supplied import NO_OUTCOMES
from trialapp.endpoints.survival import SURVIVAL

ENDPOINTS: dict[str, Endpoint] = {
    each.name: each for each in (BINARY, NORMAL, SURVIVAL, ORDINAL, NO_OUTCOMES)
}


def register(endpoint: Endpoint) -> None:
    """Offer one more endpoint. Ledgers store its name, so that must be its own."""
    if ENDPOINTS.setdefault(endpoint.name, endpoint) is not endpoint:
        raise ValueError(f"There is already an endpoint called {endpoint.name!r}")


def find(name: object) -> Endpoint:
    """Refuses a name that is not registered."""
    return ENDPOINTS[checks.choice("endpoint", name, ENDPOINTS)]


def holding(kind: str) -> Endpoint:
    """The endpoint of a file that shows only what kind of outcome it holds.

    It is the first of that kind, so that no later one changes what a file means.
    """
    return next(endpoint for endpoint in ENDPOINTS.values() if endpoint.holds == kind)
