"""The energy tally, recordings and reports."""
