"""Simulated recordings with known truth, for the demo and for tests. They are not patient data."""

from collections.abc import Sequence

from kinetar.errors import InputError
from kinetar.recording import Placement
from kinetar.synthetic.disturbances import (
    Disturbance,
    Dyskinesia,
    GripAdjustment,
    ScreenPresses,
    SecondBout,
)
from kinetar.synthetic.movement import Movement, Simulation, record
from kinetar.synthetic.sensor_faults import Stall, WrongGyroUnit
from kinetar.synthetic.sensors import MARG, PHONE, Device
from kinetar.synthetic.walking import Walking
from kinetar.tasks.standing.simulation import Standing
from kinetar.tasks.tapping.camera.simulation import CAMERA, film
from kinetar.tasks.tapping.simulation import Tapping
from kinetar.tasks.tremor.simulation import Trembling
from kinetar.tasks.turning.simulation import Turning

__all__ = [
    "MARG",
    "PHONE",
    "Device",
    "Dyskinesia",
    "GripAdjustment",
    "ScreenPresses",
    "SecondBout",
    "Simulation",
    "Stall",
    "Standing",
    "Tapping",
    "Trembling",
    "Turning",
    "Walking",
    "WrongGyroUnit",
    "simulate",
]


def simulate(
    movement: Movement | None = None,
    *,
    device: Device = PHONE,
    seed: int = 0,
    upper_arm: bool = False,
    thumb: bool = False,
    disturbances: Sequence[Disturbance] = (),
    camera: bool = False,
) -> Simulation:
    """Simulate a recording of a task, with the sensors mounted at random angles.

    Args:
        movement: A `Turning`, `Tapping`, `Trembling` or `Standing`. The default is healthy hand
            turning.
        device: The sample rate and the errors of every sensor.
        seed: Seeds the movement's irregularities, the mounting, the heading and the errors.
        upper_arm: Whether to add a sensor on the upper arm. Hand turning and tremor have one.
        thumb: Whether to add a sensor on the thumb. Only finger tapping has one.
        disturbances: What else happens during the recording. With the same seed, the movement,
            the mounting and the heading stay as they are without them.
        camera: Whether a camera tracks the hand, in place of worn sensors. It records finger
            tapping, which is then the default, and hand opening. Its rate is 30 frames a second,
            or that of a `device` other than the default.

    Returns:
        The recording, with the true bout, halts, amplitude, orientations and events.

    Raises:
        InputError: The movement's parameters are impossible, such as more halts than cycles,
            or `camera` is combined with another task, a worn sensor or a disturbance.
    """
    if camera:
        if upper_arm or thumb or disturbances:
            raise InputError("Simulate a camera without worn sensors and without disturbances.")
        return film(movement or Tapping(), CAMERA if device is PHONE else device, seed)
    is_worn = {Placement.UPPERARM: upper_arm, Placement.THUMB: thumb}
    extra = [placement for placement in is_worn if is_worn[placement]]
    return record(movement or Turning(), device, seed, extra, disturbances)
