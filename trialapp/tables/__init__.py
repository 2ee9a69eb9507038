"""Users' files in, typed rows out."""
