"""Rises from a chair, failed attempts to rise, and sitting down."""

from kinetar.tasks.standing.transitions.stand import Stand
from kinetar.tasks.standing.transitions.thigh import thigh_stands
from kinetar.tasks.standing.transitions.trunk import trunk_stands

__all__ = ["Stand", "thigh_stands", "trunk_stands"]
