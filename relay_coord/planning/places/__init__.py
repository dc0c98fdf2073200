"""Where relays should stand when walls, a trail or measured losses rule out a straight line."""
