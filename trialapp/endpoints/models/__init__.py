"""What the tests on patients' rows share: a model's terms, its fit, and the test of the arm."""
