"""A trial, without input or output. The layers above take its main names from here."""

from trialapp.trial.draft import Draft
from trialapp.trial.ledger.analyses import Analysis
from trialapp.trial.ledger.arms import Arm, EndedArm, Entry, cohorts_of
from trialapp.trial.ledger.design import CONTROL_POLICIES, DEFAULT_CONTROL, Design, make_design
from trialapp.trial.ledger.events import Record
from trialapp.trial.ledger.state import State, fold
