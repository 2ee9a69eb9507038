"""A real Dask scheduler and two worker processes on loopback."""

import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest
from distributed import Client

from tests.browser.driver import free_port
from trialapp import TrialError, simulate
from trialapp.resources import DATA
from trialapp.simulation import cluster, runner
from trialapp.simulation.scenario import load

SCENARIO = DATA / "scenarios" / "platform.toml"


@contextmanager
def dask(folder, *arguments):
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with (folder / "dask.log").open("a") as log:
        command = [sys.executable, "-m", "dask", *arguments, *private]
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def test_a_worker_killed_midway_changes_no_number(tmp_path, cli):
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:
        stack.enter_context(dask(tmp_path, "scheduler", "--port", str(port)))
        flags = ("worker", address, "--no-nanny", "--nthreads", "1", "--name")
        doomed, _ = (stack.enter_context(dask(tmp_path, *flags, name)) for name in "ab")
        client = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        held_when_killed = []

        def progress(done):
            if done > 0.3 and not held_when_killed:
                workers = client.scheduler_info()["workers"]
                (own,) = (place for place in workers if workers[place]["name"] == "a")
                if tasks := [*client.processing()[own], *client.has_what()[own]]:
                    doomed.kill()
                    held_when_killed.extend(tasks)

        with runner.workers(scheduler=address) as on:
            found = runner.run(load(SCENARIO), on, progress).to_frame()
        assert held_when_killed
        assert found.equals(simulate(SCENARIO))
        by_command = cli("simulate", SCENARIO, "--format", "csv", "--scheduler", address)
    assert by_command.out == cli("simulate", SCENARIO, "--format", "csv").out != ""


def test_a_scheduler_that_is_not_there_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with pytest.raises(TrialError, match=r"Cannot reach a Dask scheduler at 127\.0\.0\.1"):
        simulate(SCENARIO, scheduler=f"127.0.0.1:{free_port()}")
