from tests.trial.conftest import new_trial, trial  # noqa: F401
