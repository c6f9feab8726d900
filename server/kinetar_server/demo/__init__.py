"""Simulated patients for `kinetar demo`. Their samples are analysed in the same way as real ones.

Read `personas.py` first, then `history.py`.
"""
