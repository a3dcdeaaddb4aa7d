"""Ways to average epochs. Arrays in, arrays out."""
