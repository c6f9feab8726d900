"""Statistics of how well raters, media and the machine agree. docs/studies.md defines them.

A medium is the form in which a rater saw a recording: the avatar or a video. Start with
`analysis.py`, which turns the `Ratings` of `ratings.py` into an `Agreement`. `report` renders that
as HTML.
"""
