"""Power, sizes and what-ifs for the arms to come."""
