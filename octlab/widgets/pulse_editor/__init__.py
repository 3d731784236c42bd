"""The PulseEditor."""
