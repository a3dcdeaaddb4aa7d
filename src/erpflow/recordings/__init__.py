"""What a BIDS data set holds. Only `reader` needs more than the standard library."""
