"""The version of the software, recorded with every decision."""

__version__ = "0.1.0"
