"""A trial's design: how arms are compared, and which procedure sets their levels."""

from typing import Any

from pydantic import BaseModel, ConfigDict

from trialapp import checks, endpoints
from trialapp.endpoints import Method
from trialapp.errors import TrialError
from trialapp.online import Rule, make_rule
from trialapp.online.rule import unused_settings

DEFAULT_CONTROL = "Control"
CONTROL_POLICIES = ("concurrent", "all")
_METHOD_SETTINGS = (
    "better",
    "test",
    "sided",
    "sigma",
    "margin",
    "strata",
    "covariates",
    "categories",
)
_RULE_SETTINGS = ("procedure", "alpha", "bound", "sequence", "w0", "b0", "lam", "tau")


class Stored(BaseModel):
    """A value that a ledger holds. Its fields are part of the stored format."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Design(Stored):
    """Every setting with its default filled in, so that a later default cannot change a trial.

    ``chosen`` names the settings that the user gave. ``outcome`` names what is measured, and
    ``arm_size`` and ``control_size`` are the largest sizes planned. ``separate_controls`` states
    that no patient is in two arms' own comparators. Made by `make_design`.
    """

    endpoint: str
    better: str | None
    test: str
    sided: int
    sigma: float | None
    margin: float | None = None
    strata: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    control: str
    controls: str
    separate_controls: bool = False
    procedure: str
    alpha: float
    bound: int | None
    sequence: str | tuple[float, ...]
    w0: float | None
    b0: float | None
    lam: float | None
    tau: float | None
    outcome: str | None
    description: str | None
    arm_size: int | None
    control_size: int | None
    chosen: tuple[str, ...]

    @property
    def method(self) -> Method:
        return endpoints.find(self.endpoint).method(**self._values(_METHOD_SETTINGS))

    @property
    def rule(self) -> Rule:
        """The procedure as first set; a trial's state has it with the amendments."""
        return Rule(**self._values(_RULE_SETTINGS))

    @property
    def has_outcomes(self) -> bool:
        """False for a trial of p-values alone."""
        return endpoints.find(self.endpoint).has_outcomes

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords of `make_design` that give this design."""
        return self._values(tuple(name for name in self.chosen if getattr(self, name) is not None))

    @property
    def warnings(self) -> list[str]:
        return unused_settings(self.rule, self.chosen)

    def _values(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}


SETTINGS = tuple(name for name in Design.model_fields if name != "chosen")


def make_design(**settings: Any) -> Design:
    """Check a design, given by the names of `Design`'s fields. None means the default."""
    if unknown := [name for name in settings if name not in SETTINGS]:
        raise TrialError(f"{unknown[0]} is no design setting; they are {', '.join(SETTINGS)}.")
    get = settings.get
    method = endpoints.find(get("endpoint")).method(
        **{name: get(name) for name in _METHOD_SETTINGS}
    )
    rule = make_rule(**{name: get(name) for name in _RULE_SETTINGS})
    arm_size, control_size = (
        None if get(name) is None else checks.whole(name, get(name), least=1)
        for name in ("arm_size", "control_size")
    )
    method.test.check_size(arm_size or 1, control_size or 1)
    control, controls = get("control"), get("controls")
    return Design(
        **method.settings,
        **{name: getattr(rule, name) for name in _RULE_SETTINGS},
        control=DEFAULT_CONTROL if control is None else checks.name("The control's name", control),
        controls=checks.choice(
            "controls", CONTROL_POLICIES[0] if controls is None else controls, CONTROL_POLICIES
        ),
        separate_controls=checks.flag("separate_controls", get("separate_controls")),
        outcome=checks.optional_text("outcome", get("outcome"), longest=checks.MAX_NAME),
        description=checks.optional_text("description", get("description")),
        arm_size=arm_size,
        control_size=control_size,
        chosen=tuple(n for n in SETTINGS if get(n) is not None and method.settings.get(n) != ()),
    )
