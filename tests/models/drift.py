"""A simulated trial whose deaths fall from 40% in March to 15% in September in both groups, while
the allocation moves from 1:2 to 2:1."""

from datetime import date

import numpy as np

from trialapp.endpoints import BINARY, Cohort
from trialapp.trial import rows

DAYS, RATES = (date(2025, 3, 10), date(2025, 9, 10)), (0.4, 0.15)
SIZES = {"A": (200, 400), "Control": (400, 200)}
LEVEL = 0.005


def rejections(replicates, seed=1):
    """How often the arm, which does nothing, meets the level: crude, and stratified by month."""
    rng = np.random.default_rng(seed)
    crude, by_month = (BINARY.method(better="lower", strata=s) for s in (None, ["month"]))
    counts = [0, 0]
    for _ in range(replicates):
        samples = []
        for sizes in SIZES.values():
            deaths = rng.binomial(sizes, RATES).tolist()
            cohorts = [
                Cohort(n, x, enrolled=d) for n, x, d in zip(sizes, deaths, DAYS, strict=True)
            ]
            patients = rows.with_time_strata(by_month, BINARY.as_rows(cohorts), ())
            samples.append(BINARY.sample(cohorts)._replace(patients=patients))
        for at, method in enumerate((crude, by_month)):
            counts[at] += method.test.p_value(method, *samples) <= LEVEL
    return counts
