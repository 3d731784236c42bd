"""What the six widgets are made of."""
