"""Models. Each takes a `Task` and returns a `Model` with a scikit-learn estimator."""
