"""What the Snakefile and its scripts need. Nothing here imports MNE, SciPy or pandas."""
