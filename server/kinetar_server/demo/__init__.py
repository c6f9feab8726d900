"""Simulated patients for `kinetar demo`. They enter by the same ways as real ones."""
