"""An arm and a control in; estimate, interval and p-value out."""
