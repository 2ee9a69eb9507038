"""Users' files in, typed rows out. Nothing here knows of a trial."""
