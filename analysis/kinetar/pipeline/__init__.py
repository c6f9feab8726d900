"""The stages in order. Files, uploads and streams all come through here."""

from kinetar.pipeline.animation import animate
from kinetar.pipeline.assessment import assess

__all__ = ["animate", "assess"]
