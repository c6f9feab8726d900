"""The stages in order. Files, uploads and streams all come through here."""

from kinetar.pipeline.animation import animate
from kinetar.pipeline.assessment import METHOD_VERSION, assess

__all__ = ["METHOD_VERSION", "animate", "assess"]
