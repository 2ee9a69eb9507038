"""What a report says: each module makes one section from a state."""
