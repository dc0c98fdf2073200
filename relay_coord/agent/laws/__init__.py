"""Each policy's control law as one relay runs it, and the choice among them."""
