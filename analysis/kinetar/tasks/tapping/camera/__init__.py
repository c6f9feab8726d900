"""Finger tapping and hand opening, from the 21 landmarks that a camera's hand tracker gives.

Read `analysis.py` first for the score, or `pose.py` for the avatar.
"""
