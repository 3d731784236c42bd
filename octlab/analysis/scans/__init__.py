"""One optimisation for each point of a grid of settings."""
