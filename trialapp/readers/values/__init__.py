"""A column's cells as numbers, dates and outcomes."""
