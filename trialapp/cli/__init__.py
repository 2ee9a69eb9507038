"""The trialapp command."""
