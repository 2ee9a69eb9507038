"""A table as arms with their cohorts, or as a stream of p-values."""
