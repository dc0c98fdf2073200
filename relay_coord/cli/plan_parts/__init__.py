"""The sections of what `relay-coord plan` prints."""
