"""Daily wear: hours of samples that are measured in rounds, and shown as a patient's day.

Read `kind.py` first, which plugs wear into the handling of recordings, then `day.py`.
"""
