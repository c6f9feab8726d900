"""People's ratings of recordings, and the clips that raters are given to rate.

Read `queries.py` first.
"""
