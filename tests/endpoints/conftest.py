import pytest

from tests.endpoints.infections import INFECTIONS
from trialapp import endpoints


@pytest.fixture
def infections():
    """The endpoint, registered for one test."""
    endpoints.register(INFECTIONS)
    yield INFECTIONS
    endpoints.ENDPOINTS.pop(INFECTIONS.name, None)
