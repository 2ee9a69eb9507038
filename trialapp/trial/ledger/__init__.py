"""What is stored of a trial, the state that follows from it, and its open view."""
