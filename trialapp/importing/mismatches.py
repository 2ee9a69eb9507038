"""Warnings that a file may not be what it is taken for."""

import re
from collections.abc import Iterator
from datetime import date

from trialapp.endpoints import Endpoint
from trialapp.importing.contents import Contents
from trialapp.importing.earlier_files import readings
from trialapp.online import Rule
from trialapp.readers import ArmData, Reading, listed, quoted
from trialapp.readers.stacks import ALL
from trialapp.trial import Design, Entry, State
from trialapp.trial.evidence import enrolment_span
from trialapp.trial.ledger.events import OutcomesCorrected, PatientsRecorded, PValueSupplied


def held(state: State, name: str, comparator: bool = False) -> int:
    """How many patients the trial has, with an outcome or without."""
    return sum(e.n + e.missing for e in state.current_entries(name, comparator=comparator))


def of_columns(rule: Rule, reading: Reading) -> Iterator[str]:
    entry = rule.entry
    for role, kind, used in (
        ("batch", "batches", entry.takes_batches),
        ("lags", "lags", entry.takes_lags),
    ):
        if reading.columns.get(role) and not used:
            yield f"{entry.title} does not use {kind}, so the file's column of them is ignored."


def of_sides(design: Design, reading: Reading) -> Iterator[str]:
    heading = reading.columns.get("p_value", "")
    own, other = ("one", "two|2") if design.sided == 1 else ("two", "one|1")
    if re.search(rf"(?i)({other})[\W_]?(sided|tailed)", heading):
        yield (
            f"The design's tests are {own}-sided, but by its heading the column {quoted(heading)} "
            f"is not. Supply {own}-sided p-values, or change the design."
        )


def of_controls(state: State, contents: Contents) -> Iterator[str]:
    names = [control.name for control in contents.controls if control.cohorts]
    if names and state.control not in names:
        yield (
            f"The file's control patients go to {listed(names)}, but new arms are now compared "
            f"with {quoted(state.control)}. If they had that treatment, label them so in the file."
        )


def of_table(state: State, contents: Contents) -> Iterator[str]:
    last = next(iter(readings(state)), Reading()).table or ALL
    titled = last != ALL and not last.isdecimal()
    if titled and contents.reading.table is None and contents.title not in ("", last):
        yield (
            f"Of the trial's last file, the table {quoted(last)} was read. This file's only table "
            f"is headed {quoted(contents.title)}."
        )


def of_excluded(state: State, reading: Reading) -> Iterator[str]:
    running = {arm.name for arm in state.queue}
    if names := [name for name in map(state.spelling, reading.exclude) if name in running]:
        yield (
            f"The file's rows for {listed(filter(None, names))} are left out, but the trial has "
            "that as a running arm. "
            "If it is none, end it in the app; with outcomes, that uses a slot."
        )


def of_adding(state: State, contents: Contents) -> Iterator[str]:
    again = []
    for name, group in _known(state, contents).items():
        last = max((day for e in state.current_entries(name) for day in e.days), default=None)
        if last and (enrolment_span(group.cohorts)[0] or date.max) < last:
            again.append(name)
    if again:
        yield (
            f"The file adds patients to {listed(again)} who enrolled before the last one that "
            "the trial had. If it is cumulative, they are counted twice."
        )


def of_replacing(before: State, after: State, contents: Contents) -> Iterator[str]:
    known = _known(before, contents)
    if fewer := [name for name in known if held(after, name) < held(before, name)]:
        yield f"The file has fewer patients than it replaces in {listed(fewer)}."
    enrolling = (before.control, *(arm.name for arm in before.queue))
    if known and (absent := [n for n in enrolling if n not in known and held(before, n)]):
        yield (
            f"The file has nothing for {listed(absent)}, whose outcomes stay as they are. If one "
            "is in it under another label, its patients are counted twice."
        )
    # For a control, days tell new patients from late ones, and nobody need be told of it.
    if unused := [
        entry.arm
        for entry in after.entries.values()
        if entry.root not in before.entries and entry.n and before.endings and not entry.rows
        if entry.arm in known and held(before, entry.arm)
        if (entry.arm in before.controls and not all(c.enrolled for c in entry.cohorts))
        or (entry.arm not in before.controls and before.arms[entry.arm].ending)
    ]:
        yield (
            f"The further patients in {listed(dict.fromkeys(unused))} are taken as new, so no past "
            "decision is rechecked on them. If one should have used them, strike out the new entry "
            "and correct the old one."
        )


def of_looks(before: State, after: State) -> Iterator[str]:
    looked = [arm for arm in before.queue if arm.slot]
    used = {name for arm in looked for name in (arm.name, arm.control)}
    changed = []
    for record in after.records[len(before.records) :]:
        match event := record.event:
            case OutcomesCorrected(arm=name) if name in used:
                old, new = after.entries[event.supersedes], after.entries[record.position]
                if old.root < before.last_meeting and not only_adds(after.endpoint, old, new):
                    changed.append(name)
            case PatientsRecorded(arm=name) if name in used and event.changed:
                changed.append(name)
            case PValueSupplied(arm=name, fraction=float(at)) if name in used:
                arm = before.arms[name]
                if not arm.ending and at <= (arm.analysis.fraction or 0):
                    changed.append(name)
    if changed:
        yield (
            f"The file changes earlier data of {listed(dict.fromkeys(changed))}. The looks taken "
            "so far stand as they were recorded, and later analyses use the data as corrected."
        )


def only_adds(endpoint: Endpoint, old: Entry, new: Entry) -> bool:
    """Whether each day's new totals can hold the old ones, as when outcomes come in late."""
    for day in {cohort.enrolled for cohort in old.cohorts}:
        part, whole = (
            endpoint.pool([c for c in e.cohorts if c.enrolled == day]) for e in (old, new)
        )
        if not (whole and part and (endpoint.same(whole, part) or endpoint.remainder(whole, part))):
            return False
    return True


def _known(state: State, contents: Contents) -> dict[str, ArmData]:
    """The file's groups with patients that the trial has too, by their names in it."""
    groups = (g for g in (*contents.controls, *contents.arms) if g.cohorts or g.missing)
    return {name: group for group in groups if (name := state.spelling(group.name))}
