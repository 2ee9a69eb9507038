"""Writers that run in processes of their own."""

import itertools

import trialapp

PARTS = 3


def note_for_ever(location, name, label, acknowledge):
    """Each step is several long events, so that it spans several of the database's pages."""
    trial = trialapp.open_store(location).get(name)
    for i in itertools.count():
        step = f"{label}.{i}"
        trial.atomically(
            lambda draft, step=step: [draft.add_note(f"{step} {'x' * 3000}") for _ in range(PARTS)]
        )
        acknowledge.send(step)


def race(location, number, notes, barrier, results):
    """Open a database that may be new, create a trial, add notes, then decide its arm."""

    def attempt(step):
        barrier.wait(timeout=300)
        try:
            step()
        except trialapp.TrialError as error:
            return str(error)
        return "done"

    def create():
        design = {"endpoint": "binomial", "better": "higher", "test": "supplied", "bound": 10}
        store.create("Race", **design).atomically(
            lambda draft: (draft.register_arm("A"), draft.supply_p_value("A", 0.001, source="x"))
        )

    barrier.wait(timeout=300)
    store = trialapp.open_store(location)
    results.put(
        (
            attempt(create),
            attempt(lambda: [store.get("Race").add_note(f"{number}.{i}") for i in range(notes)]),
            attempt(lambda: store.get("Race").decide("A")),
        )
    )
