"""A Matplotlib figure for each quantity."""
