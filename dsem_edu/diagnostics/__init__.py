"""Checks of Y and X against the model. None needs an estimate, and each names a remedy."""
