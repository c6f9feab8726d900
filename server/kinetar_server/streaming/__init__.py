"""Live recordings: samples come in over a WebSocket, and poses go out to viewers.

Read `protocol.py` first, which implements docs/protocol.md without any I/O, then `ingest.py`.
"""
