"""The parts of rule-based scoring that several kinds of task share.

Start with `repetition.py`, which grades a repeated movement. `quality_gate.py` decides whether a
recording may be scored at all, and `thresholds.py` holds the limits that a site can override.
"""
