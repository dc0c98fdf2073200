"""Each policy's design: its gains, and what they guarantee from every start."""
