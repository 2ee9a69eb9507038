"""Simulated patients, and trials of them."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from trialapp.trial.draft import Draft

START = date(2024, 1, 1)
BETTER = {"binomial": "lower", "normal": "higher", "ordinal": "higher", "survival": "longer"}
# Each test on rows, with its endpoint and a margin on its scale.
TESTS = {
    "cmh": ("binomial", 0.08),
    "logistic": ("binomial", 1.4),
    "ancova": ("normal", 0.3),
    "logrank": ("survival", None),
    "cox": ("survival", 1.3),
    "proportional-odds": ("ordinal", 1.4),
}


def patients(endpoint, n=240, seed=1, arms=("Control", "A"), effect=0.6, sites=12):
    """With ties, sites of very unequal size, a skewed covariate, and a tenth of each missing."""
    rng = np.random.default_rng(seed)
    arm, age, marker = rng.choice(arms, n), rng.integers(40, 85, n), rng.lognormal(0, 1.2, n)
    shares = 0.65 ** np.arange(sites)
    site, sex = rng.choice(sites, n, p=shares / shares.sum()), rng.choice(["F", "M"], n)
    good = effect * (arm != arms[0]) - 0.03 * (age - 60) - 0.1 * np.log(marker) + 0.3 * (site % 2)
    latent = good + rng.logistic(size=n)
    frame = pd.DataFrame({"arm": arm, "age": age, "marker": marker.round(2), "sex": sex})
    frame["site"] = [f"S{number}" for number in site]
    for column in ("age", "sex", "site"):
        frame[column] = frame[column].mask(rng.random(n) < 0.1)
    if endpoint == "survival":
        time, censored = rng.exponential(12 * np.exp(good)), rng.uniform(0, 40, n)
        return frame.assign(time=np.minimum(time, censored).round(), outcome=1 * (time < censored))
    outcomes = {
        "binomial": 1 * (latent < -0.3),
        "normal": (latent * (1 + (arm == arms[0]))).round(1),
        "ordinal": np.digitize(latent, [-1.5, -0.4, 0.5, 1.8]) + 1,
    }
    return frame.assign(outcome=outcomes[endpoint])


def dated(frame, days=360, seed=2):
    offsets = np.random.default_rng(seed).integers(0, days, len(frame)).tolist()
    return frame.assign(enrolled=[START + timedelta(day) for day in offsets])


def cut(frame, days):
    """A dated survival trial as it was known this many days from its start."""
    seen = np.array([days - (day - START).days for day in frame.enrolled])
    outcome = frame.outcome * (frame.time <= seen)
    return frame.assign(time=np.minimum(frame.time, seen), outcome=outcome)[seen > 0]


def trial_of(frame, endpoint, into=None, **design):
    """A draft, or a trial in the store ``into``, with the frame's arms and its rows."""
    design = {"endpoint": endpoint, "better": BETTER[endpoint], "bound": 10} | design
    trial = into.create("Rows", **design) if into else Draft.create("Rows", **design)
    for arm in sorted(set(frame.arm) - {"Control"}):
        trial.register_arm(arm)
    trial.record_patients(frame)
    return trial


def decided(frame, endpoint, **design):
    return trial_of(frame, endpoint, **design).decide("A")


def adjusted(test):
    """A design's keywords with all the terms that the test takes."""
    covariates = None if test in ("cmh", "logrank") else ["age", "marker", "sex"]
    return {"endpoint": TESTS[test][0], "test": test, "strata": ["site"], "covariates": covariates}


def counted(*cells, columns=("arm", "outcome")):
    """Rows from cells, each its values and then how many patients have them."""
    return pd.DataFrame([row for *row, count in cells for _ in range(count)], columns=columns)
