"""An optimisation, or the error of fixed pulses, at each point of a grid."""
