"""Blinded studies that compare ratings of the avatar with ratings of video.

Read `design.py` first, then `rating_sessions.py`. docs/studies.md is the manual.
"""
