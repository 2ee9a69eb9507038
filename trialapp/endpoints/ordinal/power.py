"""Planning for ordered categories under proportional odds."""

from typing import Any

from trialapp import checks
from trialapp.endpoints.groups import Group
from trialapp.endpoints.limit import InTheLimit
from trialapp.endpoints.method import Method
from trialapp.endpoints.ordinal.proportional_odds import PROPORTIONAL_ODDS
from trialapp.endpoints.ordinal.simulation import Categories
from trialapp.endpoints.power import Quantity


class TrueOdds(InTheLimit):
    """``effect`` is the odds ratio, and ``baseline`` the control's share in each category."""

    TITLE, TESTS = "Ordinal (an odds ratio)", (PROPORTIONAL_ODDS,)
    EFFECT = Quantity("odds ratio", "True odds ratio", "The true odds ratio", above=0)
    EFFECT_HELP = " It is that of a higher category, the arm's odds over the control's."
    BASELINE = Quantity(
        "control_shares",
        "Controls in each category, lowest first (%)",
        "A category's share (%)",
        percent=True,
        several=True,
    )

    @staticmethod
    def checked(method: Method, effect: object, baseline: object) -> tuple[float, Any]:
        for share in baseline if isinstance(baseline, tuple) else ():
            TrueOdds.BASELINE.within(share, least=0, below=1)
        shares = Categories.checked(baseline, "The categories' shares")
        return checks.number("The odds ratio", effect, least=0.001, most=1000), shares

    @staticmethod
    def baseline_like(control: Group | None, sigma: float | None) -> tuple[float, ...]:
        return tuple(Categories.guess(control, None, True)[0])

    @property
    def truth(self) -> str:
        return f"a true odds ratio of {self.effect:g} over {len(self.baseline)} categories"

    def errors(self, n: int) -> tuple[float, float]:
        error = float(Categories.information(self.baseline, self.effect, n, self.control_n)) ** -0.5
        return error, error
