"""Tolerant parsing of tables in text files, archives, workbooks and JSON.

This package knows no particular device. Start with `containers.py`, which turns a path into text
documents. `table.py` finds the header in a document, and `cells.py` parses the numbers below it.
`sheets.py` reads small tables of text, such as ratings.
"""
