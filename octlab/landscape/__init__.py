"""What is minimised: x → pulses → final states → a number, and back for the gradient."""
