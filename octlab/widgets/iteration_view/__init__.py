"""The IterationView."""
