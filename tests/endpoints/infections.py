"""A whole endpoint that the source knows nothing of: counts of infections over days at risk."""

from scipy.stats import binomtest

from trialapp import checks
from trialapp.endpoints import Effect, Endpoint, Field, Scale, Test


def given_the_total(arm, control, alternative="two-sided"):
    """With equal rates, each infection falls to the arm in proportion to its days at risk."""
    total, share = (
        arm["infections"] + control["infections"],
        arm["days"] / (arm["days"] + control["days"]),
    )
    return binomtest(arm["infections"], total, share, alternative=alternative)


class PoissonTest(Test):
    name, title = "poisson", "conditional Poisson test"
    validity, discrete, pools = "exact", True, True
    r_check = """\
poisson.test(c(d$infections, d$control_infections), c(d$days, d$control_days),
             alternative = alternative)$p.value"""

    def p_value(self, method, arm, control):
        if arm.pooled["infections"] + control.pooled["infections"] == 0:
            return 1.0
        return float(given_the_total(arm.pooled, control.pooled, method.null.alternative).pvalue)


class Infections(Endpoint):
    name, title, holds = "infections", "Infections over time", "infections and days at risk"
    fields = (Field("infections", "Infections"), Field("days", "Days at risk"))
    tests = (PoissonTest(),)
    scale = Scale("Rate ratio", "Ratio of the {} (arm over control)", neutral=1)
    quantity = "rate of infection"
    r_gain = "infections / days - control_infections / control_days"

    def checked(self, n, values, from_patients):
        return {
            "infections": checks.whole("infections", values["infections"]),
            "days": checks.whole("days", values["days"], least=n),
        }

    def effect(self, method, arm, control):
        if not control["infections"]:
            return Effect()
        found = given_the_total(arm, control)
        shares = found.statistic, *found.proportion_ci()
        return Effect(*(share / (1 - share) * control["days"] / arm["days"] for share in shares))

    def describe(self, group):
        return f"{group['infections']:,} in {group['days']:,} days, n = {group.n:,}"

    def measured(self, outcome):
        return f"rate of {outcome or 'infection'}"


INFECTIONS = Infections()
