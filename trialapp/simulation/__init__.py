"""Error rates and power of whole designs. docs/simulation.md describes the scenario file."""
