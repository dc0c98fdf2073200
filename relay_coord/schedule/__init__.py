"""How the relays get to their places in reach of each other, and the check that they do."""
