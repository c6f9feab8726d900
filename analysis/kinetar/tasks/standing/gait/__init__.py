"""Steps and the measures of walking.

`detection.py` chooses the sensors, and hands them to `trunk.py`, `thigh.py` or `lower_leg.py`.
`locomotion.py` rejects what only resembles walking.
`measures.py` and `arm_swing.py` summarise the steps.
"""

from kinetar.tasks.standing.gait.detection import find_steps
from kinetar.tasks.standing.gait.measures import walking_measures
from kinetar.tasks.standing.gait.step import Step, bouts

__all__ = ["Step", "bouts", "find_steps", "walking_measures"]
