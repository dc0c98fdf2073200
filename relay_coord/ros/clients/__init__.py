"""The short-lived nodes of commands that talk to a running fleet."""
