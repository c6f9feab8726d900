"""Turns samples as they were received into evenly sampled signals, and reports their faults.

Start with `resampling.py`, which defines `Signals`. `clock.py` repairs time stamps, `quality.py`
removes impossible readings, and the other modules are general signal processing.
"""
