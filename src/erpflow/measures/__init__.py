"""Single-trial amplitudes, averages and their scores."""
