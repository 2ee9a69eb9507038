import pytest

from tests.reports.trials import eventful


@pytest.fixture
def trial(store):
    return store.add(eventful())
