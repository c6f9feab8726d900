"""The formats of a research export."""

from enum import StrEnum


class ExportFormat(StrEnum):
    CSV = "csv"
    BIDS = "bids"
    FHIR = "fhir"
    GLB = "glb"
    BVH = "bvh"
    MP4 = "mp4"
