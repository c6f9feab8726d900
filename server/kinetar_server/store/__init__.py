"""The database. A query is a plain function of a `Session`; `Database` runs it off the loop."""
