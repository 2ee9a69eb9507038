"""The looks that a reader takes at what it could read, and at what it did not use.

Each raises a `Suspicion`. docs/files.md gives the thresholds.
"""
