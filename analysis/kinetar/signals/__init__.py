"""Turns samples as they were received into evenly sampled signals, and reports their faults.

Start with `resampling.py`, which defines `Signals`. `clock.py` repairs time stamps, `quality.py`
removes impossible readings, and `faults.py` diagnoses stalls, dead sensors and a wrong unit.
`live_stalls.py` applies the same rules to a stream. The rest is general signal processing.
"""
