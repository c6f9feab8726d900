"""How the server is reached: its listening socket, its public address and TLS.

Read `addresses.py` first.
"""
