"""The steps that can be taken on a trial. Each is checked against the state, and gives events."""
