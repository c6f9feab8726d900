"""The entry points that run a task by its name. Files, uploads and streams all come through here.

Start with `assessment.py`. `animation.py` makes replays, `live.py` poses a stream, and `rules.py`
reads a site's own thresholds.
"""
