"""Constraint sources: each turns one kind of limit into half-planes."""
