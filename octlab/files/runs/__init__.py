"""Whole runs and their histories on disk."""
