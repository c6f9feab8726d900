"""The public function that replays a recording on the avatar, and each task's demonstration."""

from kinetar.recording import Recording, Side
from kinetar.results import Animation
from kinetar.synthetic.movement import record
from kinetar.tasks import find_task


def animate(recording: Recording, task: str, *, side: Side | str | None = None) -> Animation:
    """Compute the avatar's joint rotations at 60 Hz.

    Inertial readings are not smoothed, so tremor stays in. A camera's landmarks are smoothed.

    Args:
        recording: The sensors' samples, spanning at most ten minutes.
        task: The task's name, such as `pronation-supination`.
        side: The side to pose. Without it, the side is detected, or else taken to be the right.

    Returns:
        The frames from the lead sensor's first sample to its last.

    Raises:
        InputError: The task or the side is unknown, no camera and no sensor with a gyroscope suits
            the task, or the samples are too few, span too long or have a broken clock.
        TypeError: `recording` is not a `Recording`.
    """
    given_side = None if side is None else Side(side)
    return find_task(task).animate(recording, given_side)


def demonstrate(task: str, side: Side) -> Animation:
    """Return the avatar doing `task` well on `side`, to show a patient what to do."""
    spec = find_task(task)
    return spec.animate(record(spec.demonstration(side)).recording, side)
