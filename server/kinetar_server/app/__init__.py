"""The wiring that puts the features together, for the server, its workers and the commands.

Read `service.py` first, then `hooks.py`. The modules are separate so that a command imports only
what it needs.
"""
