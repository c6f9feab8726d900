"""Each task done well, for the avatar to show a patient."""

from kinetar.pipeline import animate
from kinetar.recording import Side
from kinetar.results import Animation
from kinetar.simulate import Movement, Tapping, Trembling, Turning, simulate
from kinetar.tasks import Tremulous, find_task


def demonstrate(task: str, side: Side) -> Animation:
    return animate(simulate(done_well(task, side)).recording, task, side=side)


def done_well(task: str, side: Side) -> Movement:
    """Brisk, since people copy the pace that they are shown."""
    if isinstance(engine := find_task(task).engine, Tremulous):
        return Trembling(task=task, side=side, duration_s=6)
    return (
        Tapping(task=task, side=side) if engine.contact else Turning(side=side, amplitude_deg=170)
    )
