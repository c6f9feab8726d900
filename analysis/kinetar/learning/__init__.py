"""Scorers that learn from clinicians' ratings. docs/scorers.md is the user's manual.

Start with `scorer.py`, which trains, stores and applies a scorer. `evaluation.py` cross-validates
it. The learning methods are in `methods` and `deep`, and `core` holds the types that they share.
"""
