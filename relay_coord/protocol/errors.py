"""What a decoder raises."""


class BadMessage(ValueError):
    """A message to drop. Its text is the word it is counted under."""
