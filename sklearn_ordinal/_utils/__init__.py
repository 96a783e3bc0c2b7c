"""Parameter checks, limits, compilation, parallel runs and docstrings."""
