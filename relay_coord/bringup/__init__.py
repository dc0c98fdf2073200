"""Which processes make a fleet, how they discover each other, and how they start and end."""
