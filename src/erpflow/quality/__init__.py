"""How good each session's data are, and who stands out."""
