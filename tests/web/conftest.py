import pytest


@pytest.fixture(autouse=True)
def app_on_the_store(screen):
    """These tests make their own `Screen`, on the store's trials."""
