"""Who is calling, and what they may do: users, passwords, sessions, tokens and access rules.

Read `access.py` first, then `routing.py`, with which every feature declares its routes.
"""
