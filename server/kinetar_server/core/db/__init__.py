"""Access to the store, on SQLite or PostgreSQL.

A query is a plain function whose first argument is a `Session`. Read `database.py` first: it runs
such functions in transactions, off the event loop.
"""
