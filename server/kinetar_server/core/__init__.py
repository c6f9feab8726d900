"""Infrastructure that knows no feature: settings, errors, the bus, the database and HTTP plumbing.

Read `errors.py` and `settings.py` first, then `db/database.py`.
"""
