"""A goal and a wanted velocity become a safe command."""
