"""Simulation experiments that reproduce the sources of the methods, and compare ours."""
