"""A test bed in which real packets cross the chain of relays. docs/mesh.md describes it."""
