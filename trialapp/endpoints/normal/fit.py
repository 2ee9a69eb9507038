"""Whether measurements fit what the tests of means assume: no strong skew, and any known SD."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from trialapp import figures
from trialapp.endpoints.groups import FEW_PATIENTS, Cohort, Group, Sample


def skew(arm: Sample, control: Sample) -> Iterator[str]:
    for whose, sample in (("arm's", arm), ("controls'", control)):
        # Two values have no skew, but a total that was typed does not tell its own.
        known = [c for c in sample.cohorts if c.n <= 2 or c.skewness is not None]
        if known and sample.pooled.n < FEW_PATIENTS:
            found, n = _skewness(known), sum(cohort.n for cohort in known)
            if abs(found) > max(1, 3 * math.sqrt(6 / n)):
                yield (
                    f"The {whose} {n} values are skewed (skewness {found:.1f}), so with this few "
                    "patients the p-value may be too small. Check them for outliers, or supply a "
                    "p-value that does not assume normal outcomes."
                )


def sd_above(sigma: float, arm: Group, control: Group) -> Iterator[str]:
    from scipy.special import chdtrc

    if df := arm.n + control.n - 2:
        sd = math.sqrt(sum((group.n - 1) / df * (group.sd or 0) ** 2 for group in (arm, control)))
        ratio = sd / sigma
        if ratio > 1.1 and chdtrc(df, df * ratio * ratio) < 0.01:
            yield (
                f"The design takes the SD as known to be {sigma:g}, but these patients' SD is "
                f"{figures.measure(sd)}, so the p-value is too small. Welch's t-test uses their "
                "own SD."
            )


def with_skewness(rest: Cohort, whole: Sequence[Cohort], part: Sequence[Cohort]) -> Cohort:
    """With the skewness that makes it and ``part`` as skewed as ``whole``, if theirs are known."""
    if rest.n <= 2 or any(c.n > 2 and c.skewness is None for c in (*whole, *part)):
        return rest
    level, unit = (_skewness([*part, replace(rest, skewness=g)]) for g in (0.0, 1.0))
    if unit - level < 1e-9:  # its values are all but equal
        return replace(rest, skewness=0.0)
    return replace(rest, skewness=(_skewness(whole) - level) / (unit - level))


def _skewness(cohorts: Sequence[Cohort]) -> float:
    """Of all their patients' values together."""
    total = sum(cohort.n for cohort in cohorts)
    centre = math.fsum(cohort.n / total * cohort["mean"] for cohort in cohorts)
    parts = [
        (c.n / total, c["mean"] - centre, (c.sd or 0) * math.sqrt(1 - 1 / c.n), c.skewness or 0)
        for c in cohorts
    ]
    sd = math.sqrt(math.fsum(share * (shift**2 + own**2) for share, shift, own, _ in parts))
    if sd <= 1e-12 * abs(centre):
        return 0.0
    scaled = ((share, shift / sd, own / sd, skewness) for share, shift, own, skewness in parts)
    return math.fsum(w * (g * s**3 + 3 * d * s**2 + d**3) for w, d, s, g in scaled)
