"""Planning again while a fleet runs: after a death, for a moving base, or for measured signal."""
