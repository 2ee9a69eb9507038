import pytest

from trialapp.trial.draft import Draft


@pytest.fixture
def new_trial():
    """Makes a binomial trial in memory, under LOND with first level 0.01 unless told otherwise."""

    def make(*arms, **settings):
        usual = {"endpoint": "binomial", "better": "higher", "alpha": 0.1, "bound": 10}
        trial = Draft.create("Test", **usual | settings)
        for arm in arms:
            trial.register_arm(arm)
        return trial

    return make


@pytest.fixture
def trial(new_trial):
    """A control of 19/62, with A at 19/20 and B at 9/20 undecided, and C without outcomes."""
    trial = new_trial("A", "B", "C")
    trial.record_outcomes("Control", n=62, events=19)
    trial.record_outcomes("A", n=20, events=19)
    trial.record_outcomes("B", n=20, events=9)
    return trial
