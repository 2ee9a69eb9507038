"""Power, what-if and simulation."""
