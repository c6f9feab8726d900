"""The edits that a researcher marks in a video. This module imports nothing slow."""

from dataclasses import dataclass

from kinetar.errors import InputError

MAX_REGIONS = 8


@dataclass(frozen=True)
class Region:
    """A rectangle, in fractions of the upright picture measured from its top left corner."""

    left: float
    top: float
    right: float
    bottom: float

    def __post_init__(self) -> None:
        if not (0 <= self.left < self.right <= 1 and 0 <= self.top < self.bottom <= 1):
            raise InputError("A region needs edges from 0 to 1, left of right and top of bottom")


@dataclass(frozen=True, kw_only=True)
class Edits:
    """The changes that anonymise a video.

    Attributes:
        pixelate: The regions to pixelate in every frame.
        start_s: The start of the part to keep, counted from the first frame.
        end_s: The end of the part to keep, or None for the end of the video.
    """

    pixelate: tuple[Region, ...] = ()
    start_s: float = 0
    end_s: float | None = None
