"""Pictures, films and windows, drawn with Matplotlib."""
