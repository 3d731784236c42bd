"""Numbers that describe pulses and what they do."""
