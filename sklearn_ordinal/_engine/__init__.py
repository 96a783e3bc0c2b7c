"""Windows, extractors, the loops that run them, and the bases of the estimators."""
