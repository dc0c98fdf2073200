"""Where the relays should stand."""
