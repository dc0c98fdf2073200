"""Paths round what is fixed, and priorities among the robots that move."""
