"""Users' files in, typed rows out. Nothing here knows of a trial."""

from trialapp.readers.fields import Fields, Rows
from trialapp.readers.reading import Question, Reading, listed, quoted, without_flags
from trialapp.readers.shapes.arm_data import ArmData, given_p
from trialapp.readers.shapes.stream import Stream, stream_of
from trialapp.readers.suspicion import Suspicion
from trialapp.readers.table import Table
