"""Backups: one file that holds a whole store, in the same format for SQLite and PostgreSQL.

Read `manifest.py` first.
"""
