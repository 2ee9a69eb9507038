"""A Cox and a proportional-odds fit with three covariates, beside R's coxph and polr."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import median_seconds
from tests.reports.reading import run_r
from trialapp import endpoints
from trialapp.endpoints import Patients, Sample, Values

SIZE = 20_000
COVARIATES = ["age", "sbp", "male"]
IN_R = {
    "survival": "survival::coxph(survival::Surv(time, outcome) ~ arm + age + sbp + male, d)",
    "ordinal": "MASS::polr(factor(outcome) ~ arm + age + sbp + male, d, Hess = TRUE)",
}


def simulated(endpoint, n):
    """Times are not rounded, which is the slowest case: each is a risk set of its own."""
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"arm": rng.integers(0, 2, n), "male": rng.integers(0, 2, n)})
    frame = frame.assign(age=rng.normal(70, 10, n).round(), sbp=rng.normal(150, 25, n).round())
    risk = -0.2 * frame.arm + 0.04 * (frame.age - 70) + 0.005 * (frame.sbp - 150) + 0.2 * frame.male
    if endpoint == "ordinal":
        return frame.assign(outcome=np.digitize(rng.logistic(-risk), [-2, -1, 0, 0.5, 1, 2]))
    time, censored = rng.exponential(np.exp(-risk)), rng.uniform(0, 2, n)
    return frame.assign(time=np.minimum(time, censored), outcome=1 * (time < censored))


def fit(endpoint, frame):
    """From the rows to the estimate, with the model's checks. No earlier fit is remembered."""
    found = endpoints.find(endpoint)
    method = found.method(better=next(iter(found.directions)), covariates=COVARIATES)
    columns = {name: frame[name].to_numpy(float) for name in frame}
    rows = Patients(
        outcome=columns["outcome"],
        time=columns.get("time"),
        enrolled=np.zeros(len(frame), int),
        columns={name: Values(columns[name]) for name in COVARIATES},
    )
    sides = (Sample((), None, rows.take(columns["arm"] == side)) for side in (1, 0))
    return method.test.effect(method, *sides).estimate


def in_r(endpoint, frame):
    """The median seconds of five fits, after one that loads the package, and the estimate."""
    script = f"""d <- read.csv("rows.csv"); fit <- function() {IN_R[endpoint]}
    cat(exp(coef(fit())[["arm"]]), median(replicate(5, system.time(fit())[["elapsed"]])))"""
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder) / "rows.csv")
        return map(float, run_r(script.encode(), Path(folder)).stdout.split())


def main(endpoint):
    frames = {n: simulated(endpoint, n) for n in (SIZE, 10 * SIZE)}
    estimate = fit(endpoint, frames[SIZE])
    ours = median_seconds({n: lambda n=n: fit(endpoint, frames[n]) for n in frames})
    expected, seconds = in_r(endpoint, frames[SIZE])
    print(
        f"{endpoint}: {1000 * ours[SIZE]:.0f} ms, R {1000 * seconds:.0f} ms, ratio "
        f"{ours[SIZE] / seconds:.2f}; ten times the patients {ours[10 * SIZE] / ours[SIZE]:.1f} "
        f"times as long; estimate {estimate:.5f}, R {expected:.5f}"
    )


if __name__ == "__main__":
    for name in IN_R:
        main(name)
