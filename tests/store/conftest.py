"""Every test here that takes ``store`` or ``location`` runs on both databases."""

import pytest

import trialapp
from tests.postgres import postgres  # noqa: F401
from tests.store.helpers import small_trial


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, db):
    if request.param == "sqlite":
        return str(db)
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def store(location):
    opened = trialapp.open_store(location)
    yield opened
    opened.close()


@pytest.fixture
def trial(store):
    return small_trial(store)
