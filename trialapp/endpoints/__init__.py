"""What a trial can measure."""
