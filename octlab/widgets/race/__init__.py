"""The Race."""
