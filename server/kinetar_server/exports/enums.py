"""The formats of a research export."""

from enum import StrEnum


class ExportFormat(StrEnum):
    """The format of a research export: tables, Motion-BIDS, FHIR R4, or a replay per recording."""

    CSV = "csv"
    BIDS = "bids"
    FHIR = "fhir"
    GLB = "glb"
    BVH = "bvh"
    MP4 = "mp4"
