"""Scenes, plots and animations."""
