"""What can happen to a trial. These classes are the stored format: see docs/ledger.md."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Annotated, Literal

from pydantic import Field, JsonValue

from trialapp.endpoints import Cohort, Curves, Estimate, Group, MissingOn
from trialapp.trial.ledger.design import Design, Stored
from trialapp.trial.ledger.kept_rows import Kept

Recommendation = Literal["graduate", "stop for harm", "significant", "stop for futility", "stopped"]
Direction = Literal["better", "worse"]
# A first and a last day, both included. In a window, None is no limit.
Window = tuple[date | None, date | None]
HARM_SIGNAL = "harm signal"

# Marks a field that is stored only where it is used.
IF_USED = Field(exclude_if=lambda value: not value, repr=False)
# An endpoint's further figures: see `Group`.
More = Annotated[dict[str, int | float] | None, IF_USED]


class Analysis(Stored):
    """One test of an arm, with all that it used. It is shown from this record ever after.

    Format 1 lacks the fields from ``direction`` to ``checks``, and format 3 those from ``scale``.
    """

    arm: str
    n: int | None
    events: int | None
    mean: float | None
    sd: float | None
    control_n: int | None
    control_events: int | None
    control_mean: float | None
    control_sd: float | None
    estimate: float | None
    ci_low: float | None
    ci_high: float | None
    p_value: float
    level: float
    rejected: bool
    test: str  # the test that was run, "supplied", or "none" for a stop
    p_below: bool  # the p-value was supplied as "<p_value"
    p_source: str | None
    control: str
    own_comparator: bool
    window: Window  # the control's enrolment days that counted
    control_left_out: int
    control_undated: int
    missing: int  # the arm's patients with no outcome
    warnings: tuple[str, ...]
    software: str
    direction: Direction | None = None  # as supplied with the p-value
    control_missing: int | None = None
    control_enrolled: Window | None = None  # when the controls that were used really enrolled
    checks: tuple[str, ...] | None = None  # for each warning, the check that gave it
    more: More = None
    control_more: More = None
    scale: str | None = None  # the key of the estimate's
    unadjusted: Annotated[bool, IF_USED] = False  # a stopped arm's, whose model was refused
    supplied_estimate: Annotated[Estimate | None, IF_USED] = None
    from_rows: Annotated[bool, IF_USED] = False
    enrolled: Annotated[Window | None, IF_USED] = None  # the arm's days, where only its rows tell
    periods: Annotated[tuple[date, ...], IF_USED] = ()  # the days on which a new stratum began
    eligible: Annotated[str | None, IF_USED] = None  # the column that said who was
    ineligible: Annotated[int, IF_USED] = 0
    control_ineligible: Annotated[int, IF_USED] = 0
    curves: Annotated[Curves | None, IF_USED] = None

    @property
    def crude(self) -> bool:
        """Whether its estimate is not that of the analysis which was planned or supplied."""
        return self.unadjusted or (self.p_source is not None and self.supplied_estimate is None)

    @property
    def group(self) -> Group | None:
        """The arm's data."""
        return Group(self.n, self.events, self.mean, self.sd, more=self.more) if self.n else None

    @property
    def control_group(self) -> Group | None:
        common = self.control_events, self.control_mean, self.control_sd
        return Group(self.control_n, *common, more=self.control_more) if self.control_n else None


class Decision(Analysis):
    """An analysis that took slot number ``order`` and ended its arm. `State` keeps those apart."""

    order: int
    lag: int
    recommendation: Recommendation

    @property
    def harm_signal(self) -> bool:
        """As recorded. For readers there is `findings.harm_signal`, which covers format 1 too."""
        return HARM_SIGNAL in (self.checks or ())

    @property
    def overturned(self) -> bool:
        """A record holds no later correction. `Trial.decisions` tells how things stand since."""
        return False


class TrialCreated(Stored):
    kind: Literal["trial_created"] = "trial_created"
    name: str
    design: Design


class DesignRevised(Stored):
    kind: Literal["design_revised"] = "design_revised"
    design: Design
    reason: str | None
    outcomes_visible: bool


class Schedule(Stored):
    """An arm's plan: the dates of its first and last enrolment and of its analysis, and its
    number of patients with an outcome, and the column that says who is eligible for it."""

    opened: date | None = None
    closed: date | None = None
    analysis: date | None = None
    size: int | None = None
    eligible: Annotated[str | None, Field(exclude_if=lambda name: not name)] = None

    @property
    def dates(self) -> dict[str, date]:
        """Those that are set."""
        return {name: day for name, day in self if isinstance(day, date)}


class ArmRegistered(Stored):
    kind: Literal["arm_registered"] = "arm_registered"
    arm: str
    schedule: Schedule
    lag: int | None  # stated, in place of the lag that follows from shared control patients


class ArmRescheduled(Stored):
    kind: Literal["arm_rescheduled"] = "arm_rescheduled"
    arm: str
    schedule: Schedule
    reason: str | None
    outcomes_visible: bool


class ArmRenamed(Stored):
    """For an arm or a control. Later events have the new name."""

    kind: Literal["arm_renamed"] = "arm_renamed"
    arm: str
    name: str
    reason: str


class OutcomesRecorded(Stored):
    """Outcomes of an arm or a control, or with ``comparator`` of that arm's own comparator."""

    kind: Literal["outcomes_recorded"] = "outcomes_recorded"
    arm: str
    cohorts: tuple[Cohort, ...]
    missing: int
    missing_on: MissingOn = ()
    comparator: bool


class OutcomesCorrected(Stored):
    """Takes the place of the entry at position ``supersedes``; with no cohorts, strikes it out.

    ``mixed`` says that it may hold new patients too, whom no date tells from the entry's own.
    """

    kind: Literal["outcomes_corrected"] = "outcomes_corrected"
    arm: str
    supersedes: int
    cohorts: tuple[Cohort, ...]
    missing: int
    missing_on: MissingOn = ()
    mixed: bool = False
    reason: str


class PatientsRecorded(Stored):
    """A group's rows, in place of the entries that it ``replaces``. Past decisions keep those.

    ``tested`` rows are of the patients whom an ended arm's own test used. If it has ``changed``
    some earlier rows it is a correction, with a ``reason``; with no ``rows``, a striking out.
    """

    kind: Literal["patients_recorded"] = "patients_recorded"
    arm: str
    rows: Kept | None
    total: Cohort | None = None
    missing: int = 0
    enrolled: Window = (None, None)
    tested: bool = False
    replaces: tuple[int, ...] = ()
    changed: int = 0
    reason: str | None = None


class Rechecked(Stored):
    """What an ended arm's analysis gives now that later rows have ``changed`` some that it used, or
    the ``problem`` with that. If it ``stands``, they have been changed back."""

    kind: Literal["rechecked"] = "rechecked"
    arm: str
    stands: bool = False
    changed: int = 0
    group: Group | None = None
    control_group: Group | None = None
    p_value: float | None = None
    effect: tuple[float | None, float | None, float | None] = (None, None, None)
    lean: float | None = None
    problem: str | None = None
    untestable: bool = False
    reason: str = ""


class PValueSupplied(Stored):
    """With a ``reason``, it takes the place of an earlier one. With an ``estimate``, it is that
    one's p-value."""

    kind: Literal["p_value_supplied"] = "p_value_supplied"
    arm: str
    p_value: float
    below: bool
    source: str
    reason: str | None
    direction: Direction | None = None
    estimate: Annotated[Estimate | None, Field(exclude_if=lambda given: not given)] = None


class PValueRetracted(Stored):
    kind: Literal["p_value_retracted"] = "p_value_retracted"
    arm: str
    reason: str


class ControlChanged(Stored):
    kind: Literal["control_changed"] = "control_changed"
    control: str
    since: date | None
    reason: str


class ArmWithdrawn(Stored):
    kind: Literal["arm_withdrawn"] = "arm_withdrawn"
    arm: str
    reason: str


class ArmsDecided(Stored):
    """A decision, a batch's, or a stop. ``passed_over`` is another arm that was next in order."""

    kind: Literal["arms_decided"] = "arms_decided"
    decisions: tuple[Decision, ...]
    batch: str | None
    passed_over: str | None
    reason: str | None


class BoundAmended(Stored):
    kind: Literal["bound_amended"] = "bound_amended"
    after: int
    previous: int
    bound: int
    tail: tuple[float, ...] | None
    reason: str


class NoteAdded(Stored):
    kind: Literal["note_added"] = "note_added"
    arm: str | None
    text: str


class RowCount(Stored):
    """A file's rows: those ``read`` are those ``used`` and those ``left_out``, by reason."""

    read: int
    used: int
    left_out: dict[str, int]


class Unanswered(Stored):
    """A suspicion of a file's, and the arms and controls whose data it bears on.

    With a ``grave`` one, the result is all but surely wrong.
    """

    key: str
    text: str
    arms: tuple[str, ...]
    grave: bool = False


class FileImported(Stored):
    """The events that follow came from this file, read with the choices in ``reading``.

    ``unanswered`` are all that stand from here on, of earlier files too. Formats 1 and 2 have
    neither those nor ``rows``.
    """

    kind: Literal["file_imported"] = "file_imported"
    name: str
    sha256: str
    reading: dict[str, JsonValue]
    rows: RowCount | None = None
    unanswered: tuple[Unanswered, ...] = ()


class ScenarioSaved(Stored):
    """A named what-if; no ``content`` removes it. A ``closed`` one draws on blinded outcomes."""

    kind: Literal["scenario_saved"] = "scenario_saved"
    name: str
    content: dict[str, JsonValue] | None
    closed: bool


Event = Annotated[
    TrialCreated
    | DesignRevised
    | ArmRegistered
    | ArmRescheduled
    | ArmRenamed
    | OutcomesRecorded
    | OutcomesCorrected
    | PatientsRecorded
    | Rechecked
    | PValueSupplied
    | PValueRetracted
    | ControlChanged
    | ArmWithdrawn
    | ArmsDecided
    | BoundAmended
    | NoteAdded
    | FileImported
    | ScenarioSaved,
    Field(discriminator="kind"),
]


@dataclass(frozen=True)
class Withheld:
    """Stands for an event in the open view, and tells at most its kind and its arm. Never stored.

    For a correction, ``root`` is the position of the entry as it was first made. An ``empty`` entry
    holds no outcome, as when its patients all await theirs.
    """

    kind: str | None = None
    arm: str | None = None
    root: int | None = None
    empty: bool = False


@dataclass(frozen=True)
class Record:
    """An event with its place in the ledger, from 1, and who recorded it when (UTC).

    In the open view, one that is ``partial`` lacks some of its patients.
    """

    position: int
    at: datetime
    actor: str
    event: Event | Withheld
    hash: str = ""
    partial: bool = False
