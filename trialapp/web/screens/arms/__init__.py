"""The parts of the Arms and outcomes screen."""
