"""The bqplot figures."""
