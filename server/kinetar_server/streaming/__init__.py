"""Samples in, poses out: the protocol without sockets, ingest, and fan-out to viewers."""
