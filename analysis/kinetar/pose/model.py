"""The interfaces through which both replays and live streams are posed."""

from collections.abc import Mapping
from typing import Protocol

from kinetar.arrays import Floats, Floats32, Mask
from kinetar.orientation.motion import Motion
from kinetar.pose.frames import Frame, Travel
from kinetar.pose.history import History
from kinetar.quaternions import Xyzw
from kinetar.recording import Placement, Side
from kinetar.results import HeadingSource


class PoseModel(Protocol):
    """Poses the avatar for one recording, either as a replay or live, but not both.

    A model fits how its sensors are mounted, and then maps each orientation to a frame. Both paths
    share that fit and that mapping. They differ only where a replay can use later samples.

    This is a protocol rather than a base class, because a model may or may not be compiled, and
    mypyc does not let the two inherit from each other.
    """

    side: Side
    """The side that moves. A fit may change it, unless the caller gave one."""
    measured: tuple[Placement, ...]
    """The segments that a sensor drives, as of the latest fit."""
    aligned_by: HeadingSource | None
    """What the latest fit aligned the sensors' headings by, if it had to."""
    travel: Travel | None
    """Where the pelvis is in the frames that were returned last, or None if it stays seated."""

    def replay(
        self, lead: Motion, others: Mapping[Placement, Motion], time_s: Floats
    ) -> list[Frame]:
        """Fit the model to a whole recording, and return its frames.

        Args:
            lead: The motion of the sensor that the task is measured from.
            others: The motion of the task's optional sensors that are present.
            time_s: The time of each frame.
        """

    def fit_live(self, lead: Motion, others: Mapping[Placement, Motion]) -> bool:
        """Fit the model to the stream so far. This is called at least once before `advance`.

        Args:
            lead: The recent motion of the lead sensor, with one sample for each frame.
            others: The same for the optional sensors that have sent samples.

        Returns:
            Whether the fit is reliable, so that it need not be repeated.
        """

    def fit_others(self, lead: Motion, others: Mapping[Placement, Motion]) -> None:
        """Fit only the optional sensors again, after one has joined or any has had a gap.

        The arguments are those of `fit_live`, which has been called before.
        """

    def advance(
        self, lead: list[Xyzw], others: Mapping[Placement, History], first_frame: int
    ) -> list[Frame]:
        """Return the next frames of a stream.

        Args:
            lead: The lead sensor's orientation in each new frame.
            others: The optional sensors' histories, which may lag behind the lead sensor's.
            first_frame: The number of the first new frame.
        """


class LandmarkPose(Protocol):
    """Poses the avatar from a camera's landmarks. A replay adds all samples at once."""

    side: Side
    """The side that moves. New samples may change it, unless the caller gave one."""

    @property
    def seen_until_s(self) -> float | None:
        """The time of the newest sample that shows the hand, if there is one."""

    def add(self, time_s: Floats, landmarks: Floats32) -> None:
        """Take the next samples, with `landmarks` of shape (samples, 21, 3)."""

    def frames(self, time_s: Floats, max_step_s: float) -> tuple[list[Frame], Mask]:
        """Return the next frames, and which of them lie in a gap. A hand must have been seen.

        Args:
            time_s: The times of consecutive frames, later than those of the last call.
            max_step_s: The longest step between two samples that is not a gap.
        """
