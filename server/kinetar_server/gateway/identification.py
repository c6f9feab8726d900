"""Finding out which sensor is worn where, by asking the person to move that part of the body.

Other people's sensors may be in range, and may move. A sensor is therefore accepted only if it
starts and stops with the cues twice, and is clearly the one that follows them most.
"""

import asyncio
import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack

import numpy as np

from kinetar.errors import InputError
from kinetar_server.gateway.connection import SensorLink
from kinetar_server.gateway.drivers import Reading
from kinetar_server.gateway.placements import Site

MOVE_CUE, STOP_CUE = "Move.", "Stop."

_ATTEMPTS, _ROUNDS = 3, 2
_WINDOW_S = 1.5
_READING_TIME_S, _STARTING_TIME_S, _STOPPING_TIME_S = 2.5, 1.0, 1.5
# Two low-pass stages with this time constant keep a tenth of a 4 Hz tremor, and two thirds of a
# movement at 1 Hz.
_TIME_CONSTANT_S = 0.12
_MIN_MOVEMENT_DEG = 10
_MIN_RATIO_TO_REST = 2.5
_MIN_RATIO_TO_NEXT = 2


class _Excursion:
    """Measures how far a sensor turns within a window of time, leaving out tremor."""

    def __init__(self) -> None:
        self._stages_rad = np.zeros((3, 3))  # The rotation, and its two low-pass stages.
        self._previous_s: float | None = None
        self._window_rad: list[list[float]] = []

    def add(self, reading: Reading) -> None:
        previous_s, self._previous_s = self._previous_s, reading.time_s
        if previous_s is None or not all(map(math.isfinite, reading.gyro_rads)):
            return
        step_s = min(max(reading.time_s - previous_s, 0), 0.1)
        weight = 1 - math.exp(-step_s / _TIME_CONSTANT_S)
        rotation, first, second = self._stages_rad
        rotation += np.multiply(reading.gyro_rads, step_s)
        first += weight * (rotation - first)
        second += weight * (first - second)
        self._window_rad.append(second.tolist())

    def take_deg(self) -> float:
        """Return the range of rotation since the last call, or NaN if there were no readings."""
        window_rad, self._window_rad = self._window_rad, []
        if not window_rad:
            return math.nan
        return math.degrees(np.linalg.norm(np.ptp(window_rad, axis=0)))


async def identify(
    site: Site, candidates: Sequence[SensorLink], say: Callable[[str], None]
) -> SensorLink:
    """Return the one of `candidates` that is worn at `site`, giving the cues through `say`.

    Raises:
        InputError: If no single sensor follows the cues in three attempts.
    """
    for _ in range(_ATTEMPTS):
        say(f"To find the sensor on the {site}, keep still now. On each cue, {site.movement}.")
        responses_deg = await _measure_responses(candidates, say)
        best_deg, next_deg = sorted([*responses_deg, 0, 0], reverse=True)[:2]
        if best_deg < _MIN_MOVEMENT_DEG:
            problem = "No sensor followed the cues"
            remedy = "check that it is switched on, and keep moving widely until told to stop"
        elif best_deg < _MIN_RATIO_TO_NEXT * next_deg:
            problem = "Several sensors followed the cues"
            remedy = "move nothing else, and switch off sensors that are not needed"
        else:
            return candidates[responses_deg.index(best_deg)]
        say(f"{problem}: {remedy}.")
    raise InputError(f"The sensor on the {site} was not identified: {remedy}.")


async def _measure_responses(
    candidates: Sequence[SensorLink], say: Callable[[str], None]
) -> list[float]:
    """Give the cues, and return each sensor's smallest movement, or 0 if it did not follow them."""
    excursions = [_Excursion() for _ in candidates]

    async def measure_deg(duration_s: float) -> list[float]:
        await asyncio.sleep(duration_s)
        return [excursion.take_deg() for excursion in excursions]

    with ExitStack() as stack:
        for link, excursion in zip(candidates, excursions, strict=True):
            stack.enter_context(link.listening(excursion.add))
        await measure_deg(_READING_TIME_S)
        resting_deg, moving_deg = [await measure_deg(_WINDOW_S)], []
        for _ in range(_ROUNDS):
            say(MOVE_CUE)
            await measure_deg(_STARTING_TIME_S)
            moving_deg += [await measure_deg(_WINDOW_S), await measure_deg(_WINDOW_S)]
            say(STOP_CUE)
            await measure_deg(_STOPPING_TIME_S)
            resting_deg.append(await measure_deg(_WINDOW_S))
    least_deg = np.min(moving_deg, axis=0)
    has_followed = least_deg >= _MIN_RATIO_TO_REST * np.max(resting_deg, axis=0)
    return [float(value) for value in np.where(has_followed, least_deg, 0)]
