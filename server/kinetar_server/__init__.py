"""The Kinetar service: its command line, HTTP API, sample streams, store and analysis jobs."""

from importlib.metadata import version

__version__ = version("kinetar")
