"""Ways to find where a series changes. Arrays in, a result out."""
