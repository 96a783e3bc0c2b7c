"""Samples and what describes them: epochs, recordings and events."""
