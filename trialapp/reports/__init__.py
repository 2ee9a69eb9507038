"""One report model, and one small writer a format."""
