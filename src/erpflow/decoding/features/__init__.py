"""Features. Each takes `Signals` and yields `Block`s."""
