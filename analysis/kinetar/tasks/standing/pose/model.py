"""The standing tasks' `PoseModel`."""

from collections.abc import Mapping

from scipy.spatial.transform import Rotation

from kinetar.arrays import Floats
from kinetar.orientation.motion import Motion
from kinetar.pose.frames import Frame, Travel
from kinetar.pose.history import History
from kinetar.quaternions import Xyzw
from kinetar.recording import Placement, Side
from kinetar.results import HeadingSource
from kinetar.tasks.standing.pose.live import LiveBody
from kinetar.tasks.standing.pose.replay import replay


class StandingPose:
    """Poses the whole body.

    Args:
        lead: The placement of the sensor that the task is measured from.
        side: The side of the sensors whose placement names none, if it is known.
        height_m: The person's height, for the lengths of a replay's steps.
        on_the_spot: Whether the task is to turn on one spot.
    """

    def __init__(
        self,
        lead: Placement,
        side: Side | None,
        height_m: float | None = None,
        *,
        on_the_spot: bool = False,
    ) -> None:
        self._on_the_spot = on_the_spot
        self._lead, self._given_side, self._height_m = lead, side, height_m
        self.side = side or Side.RIGHT
        self.measured: tuple[Placement, ...] = ()
        self.aligned_by: HeadingSource | None = None
        self.travel: Travel | None = None
        self._live = LiveBody(lead, self.side)

    def replay(
        self, lead: Motion, others: Mapping[Placement, Motion], time_s: Floats
    ) -> list[Frame]:
        """Find the events, and walk the avatar through them."""
        motions = {self._lead: lead, **others}
        result = replay(
            motions, time_s, self._given_side, self._height_m, on_the_spot=self._on_the_spot
        )
        self.side, self.travel = result.side, result.travel
        self.measured, self.aligned_by = result.measured, result.aligned_by
        return result.frames

    def fit_live(self, lead: Motion, others: Mapping[Placement, Motion]) -> bool:
        """Find whether the person stands. That can change, so the fit is never final."""
        self._live.fit(lead)
        self.measured = (self._lead,) if self._live.is_mounted else ()
        return False

    def fit_others(self, lead: Motion, others: Mapping[Placement, Motion]) -> None:
        """Do nothing, because a stream is posed from its lead sensor alone."""

    def advance(
        self, lead: list[Xyzw], others: Mapping[Placement, History], first_frame: int
    ) -> list[Frame]:
        """Return the next frames, in which the avatar stays on one spot."""
        frames, root_m = self._live.advance(Rotation.from_quat(lead))
        self.travel = Travel(root_m.ravel().tolist())
        return frames
