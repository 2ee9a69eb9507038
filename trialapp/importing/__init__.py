"""A file's typed rows as the steps of a trial."""
