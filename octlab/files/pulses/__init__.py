"""Tables of pulses, as laboratories write them."""
