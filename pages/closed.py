"""What the monitors read: the results of running arms."""

from trialapp.web import context
from trialapp.web.widgets import text

trial = context.unblinded_trial()
text.title("Closed overview", trial.name)
