"""Reading measurement cards, and lists of readings."""
