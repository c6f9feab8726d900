"""Freezing of gait, from the sensors on the shanks or the feet.

`features.py` describes a leg's movement, `model.py` tells stepping from its absence, and
`detection.py` decides which absences are freezes. `fitting.py` refits the model.
"""

from kinetar.tasks.standing.freezing.detection import Freezing, detect_freezing

__all__ = ["Freezing", "detect_freezing"]
