"""Online testing: sequences, the catalogue of procedures, their kernels, and advice."""

from trialapp.online.catalogue import HINDSIGHT, PARAMETER_HELP, PROCEDURES
from trialapp.online.rule import Rule, make_rule
