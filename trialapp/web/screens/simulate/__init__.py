"""The parts of the Simulate screen."""
