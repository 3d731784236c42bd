"""The AdjointLab."""
