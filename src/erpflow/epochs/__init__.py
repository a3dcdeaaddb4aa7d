"""Choosing trials, cutting them out, and rejecting the spoilt ones."""
