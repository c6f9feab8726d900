"""Makes the golden files of a release, from simulated data. Start reading at `__main__.py`."""
