import sys

import pytest

from trialapp.web import context


@pytest.fixture(autouse=True)
def app_on_the_store(store, monkeypatch):
    """Streamlit leaves its script as ``__main__``, which a later test's processes would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    monkeypatch.setattr(context, "_store", store)
