"""A trial's design, events, state and commands, without input or output."""
