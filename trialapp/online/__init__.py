"""Online testing: sequences, the catalogue of procedures, their kernels, and advice."""
