import multiprocessing
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest

import trialapp
from tests.store import writers
from tests.store.helpers import TRIAL
from tests.support import notes


@pytest.fixture
def processes():
    """Forked from a server that has done the slow imports, where the system can."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    slow = ["trialapp.store.store", "psycopg", "sqlalchemy.dialects.postgresql", "alembic.command"]
    context.set_forkserver_preload(slow)
    return context


def labels(trial):
    return [note.split()[0] for _, note in notes(trial.state)]


def test_a_writer_killed_fifty_times_loses_nothing_acknowledged(trial, location, processes):
    rng, acknowledged = random.Random(6), []
    for life in range(50):
        hear, tell = processes.Pipe(duplex=False)
        arguments = (location, TRIAL, life, tell)
        writer = processes.Process(target=writers.note_for_ever, args=arguments, daemon=True)
        writer.start()
        tell.close()
        acknowledged.append(hear.recv())
        time.sleep(rng.uniform(0, 0.015))
        writer.kill()
        writer.join()
        with hear, suppress(EOFError):
            while True:
                acknowledged.append(hear.recv())
    with closing(trialapp.open_store(location)) as store:
        stored = Counter(labels(store.get(TRIAL)))
        assert set(acknowledged) <= set(stored)
        assert set(stored.values()) == {writers.PARTS}
        assert store.get(TRIAL).verify().ok


def test_eight_racing_processes_all_get_through_and_one_decides(location, processes):
    barrier, results = processes.Barrier(8), processes.Queue()
    racers = [
        processes.Process(
            target=writers.race, args=(location, i, 10, barrier, results), daemon=True
        )
        for i in range(8)
    ]
    for racer in racers:
        racer.start()
    created, noted, decided = zip(*(results.get(timeout=400) for _ in racers), strict=True)
    for racer in racers:
        racer.join()
    assert Counter(created) == {"done": 1, "There is already a trial called 'Race'.": 7}
    assert noted == ("done",) * 8
    assert decided.count("done") == 1
    assert sum("already" in message for message in decided) == 7
    with closing(trialapp.open_store(location)) as store:
        trial = store.get("Race")
        assert sorted(labels(trial)) == [f"{racer}.{i}" for racer in range(8) for i in range(10)]
        assert len(trial.decisions()) == 1
        assert trial.verify().ok


def test_racing_threads_of_one_store_all_get_through(trial):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(trial.add_note, map(str, range(40))))
    assert sorted(map(int, labels(trial))) == list(range(40))
    assert trial.verify().ok
