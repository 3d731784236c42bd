"""Checks and hints for students' answers."""
