"""The SQL ledger, and the handle that loads a trial, runs a step and appends it."""
