"""Freezing of gait, from the sensors on the shanks or the feet."""

from kinetar.tasks.standing.freezing.detection import Freezing, detect_freezing, find_freezes

__all__ = ["Freezing", "detect_freezing", "find_freezes"]
