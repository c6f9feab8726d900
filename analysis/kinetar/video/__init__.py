"""Video files: anonymising a patient's video, and rendering the avatar as one.

Start with `anonymising.py` for the first and `rendering.py` for the second. Both write their frames
through `encoding.py`, which uses PyAV.
"""
