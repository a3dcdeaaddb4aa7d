"""Decoding: features, models and validation schemes that combine freely."""
