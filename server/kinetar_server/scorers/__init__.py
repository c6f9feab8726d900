"""Learned scorers: their registry, their training, and the scores shown beside the clinic's.

Read `registry.py` first, then `trainer.py`. docs/scorers.md is the manual.
"""
