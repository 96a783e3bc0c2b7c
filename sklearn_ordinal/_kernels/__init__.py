"""Algorithms that several topics share: arrays in, arrays out."""
