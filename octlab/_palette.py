"""Colours shared by the figures and the widgets."""

# Okabe and Ito's colour-blind-safe set, without its black and yellow, and two of Paul Tol's.
# The indigo is his too, lightened for a dark theme.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
OLIVE = "#999933"
WINE = "#AA4499"
INDIGO = "#6A5ACD"
GREY = "#888888"

SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, OLIVE, WINE)
