"""One file that holds a whole store. It is the same for SQLite and PostgreSQL."""
