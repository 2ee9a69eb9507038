import pytest

from tests.browser.driver import Server, chromium, new_page
from tests.installed import installed_python


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    tab = new_page(browser)
    yield tab
    tab.context.close()


@pytest.fixture
def server(db, tmp_path):
    """The app on the same database as the ``store`` fixture. It must log no traceback."""
    with Server(db, tmp_path) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="session")
def wheel_python(tmp_path_factory):
    """For ``Server(python=...)``: the installed wheel in place of the checkout."""
    return installed_python(tmp_path_factory.mktemp("wheel"))
