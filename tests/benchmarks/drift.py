"""Prints the table in docs/models.md: how often a useless arm graduates while outcomes drift."""

import math

from tests.models.drift import LEVEL, rejections

REPLICATES = 100_000

if __name__ == "__main__":
    for test, count in zip(("Fisher's", "cmh by month"), rejections(REPLICATES), strict=True):
        share = count / REPLICATES
        error = math.sqrt(share * (1 - share) / REPLICATES)
        print(f"{test}: {share:.2%} (standard error {error:.2%}) at a level of {LEVEL:.1%}")
