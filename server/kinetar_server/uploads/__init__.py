"""Recordings that arrive as uploaded files.

Read `routes.py` first.
"""
