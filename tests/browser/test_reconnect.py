"""A running simulation, when its tab loses the connection, starts another, or closes."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server, fill, main, settle, visit
from tests.browser.sharing import printed

pytestmark = pytest.mark.browser

_KEEP_SOCKETS = """
    window.sockets = [];
    window.WebSocket = class extends WebSocket {
        constructor(...given) { super(...given); sockets.push(this); }
    };
"""
# Each job says in the server's log that it has ended, and whether it was cancelled.
_START = """
from trialapp.cli.main import main
from trialapp.web.screens.simulate.jobs import Job

def run(job, work, run=Job._run):
    run(job, work)
    print("Job ended; cancelled:", job.cancelled.is_set(), flush=True)

Job._run = run
main()
"""


def start_simulating(page, server):
    page.add_init_script(_KEEP_SOCKETS)
    visit(page, server.url("simulate"))
    fill(page, "Simulated trials", 50_000_000)
    settle(page)
    page.get_by_role("button", name="Run simulation").click()
    expect(main(page)).to_contain_text("Simulating: ")


def test_a_simulation_outlives_a_lost_connection_but_not_the_next_one_started(page, db, tmp_path):
    with Server(db, tmp_path, start=("-c", _START)) as server:
        start_simulating(page, server)
        page.evaluate("sockets[0].close()")
        page.wait_for_function("sockets.length > 1 && sockets.at(-1).readyState === WebSocket.OPEN")
        fill(page, "Simulated trials", "many")  # the refusal shows that the screen was drawn anew
        expect(main(page)).to_contain_text("'many'")
        settle(page)
        expect(main(page)).to_contain_text("Simulating: ", timeout=1)
        assert "Job ended" not in server.log.read_text()

        fill(page, "Simulated trials", 1000)
        settle(page)
        page.get_by_role("button", name="Run simulation").click()
        expect(main(page)).to_contain_text("Simulated results")
        printed(server, "Job ended; cancelled: True")
    assert "Traceback" not in server.log.read_text()


def test_a_simulation_ends_once_its_tab_cannot_come_back(page, db, tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text("server.disconnectedSessionTTL = 1")
    with Server(db, tmp_path, start=("-c", _START)) as server:
        start_simulating(page, server)
        page.close()
        assert printed(server, "Job ended.*") == "Job ended; cancelled: True"
