"""The Kinetar service: its command line, HTTP API, sample streams, store and analysis jobs.

Each feature is one package above `core`, and `app` puts them together. Read `app/service.py` first.
pyproject.toml lists the packages in their layers.
"""

from importlib.metadata import version

__version__ = version("kinetar")
