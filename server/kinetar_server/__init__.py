"""The Kinetar service: its command line, HTTP API, sample streams, store and analysis jobs."""
