"""Simulated patients for `kinetar demo`. Their samples are analysed as real ones are."""
