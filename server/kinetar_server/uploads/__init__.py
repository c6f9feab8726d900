"""Recordings that arrive as uploaded files.

Small files come in one form, and are read while the request waits. Large ones come as resumable
uploads (`files.py`), which an import then reads in the background (`importer.py`). Both ways read
with `work.py` and store with `duplicates.py`.

Read `routes.py` first.
"""
