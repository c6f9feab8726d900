"""Simulates the standing exam.

`parameters.py` defines what can be set, `script.py` plans the footfalls and the transitions,
`curves.py` turns the plan into smooth motion, and `segments.py` gives each sensor's trajectory.
The model is one of a walking body. It shares no code and no constant with the detectors.
"""

from kinetar.tasks.standing.simulation.parameters import Standing

__all__ = ["Standing"]
