"""A large simulated trial and a long simulated stream, for benchmarks and tests."""

from datetime import date, timedelta

import numpy as np
from scipy.special import ndtr

from trialapp.trial.draft import Draft


def large_trial(arms=100, name="Large (simulated)", label="Arm {}", running=3):
    """A draft with ``arms`` staggered arms decided, a fifth of them effective, and some running."""
    apart = timedelta(30 if arms <= 2000 else 10)  # dates end in the year 2200
    rng = np.random.default_rng(1)
    draft = Draft.create(name, endpoint="binomial", better="higher", alpha=0.1, bound=arms + 20)
    for i in range(1, arms + running + 1):
        arm, opened = label.format(i), date(2015, 1, 1) + apart * i
        closed = opened + timedelta(180)
        draft.register_arm(arm, opened=opened, closed=closed, analysis=closed + timedelta(30))
        draft.record_outcomes("Control", n=30, events=int(rng.binomial(30, 0.3)), enrolled=opened)
        events = int(rng.binomial(60, 0.6 if i % 5 == 0 else 0.3))
        # Midway through the controls that it will have when it is decided.
        draft.record_outcomes(arm, n=60, events=events, enrolled=opened + apart * running / 2)
        if i > running:
            draft.decide(label.format(i - running))
    return draft


def simulated_stream(tests):
    """P-values of one-sided z-tests, a tenth of them shifted by 3.5."""
    rng = np.random.default_rng(1)
    return ndtr(-rng.normal(3.5 * (rng.random(tests) < 0.1)))
