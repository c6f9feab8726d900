"""Functions that analyse, animate and export a stored recording in a worker process.

All stored samples reach the library through `StoredRecording`, whatever their source.
"""

import base64
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any

from kinetar import (
    Animation,
    Assessment,
    InputError,
    Notice,
    Placement,
    Recording,
    Rules,
    Scorer,
    Sensor,
    Side,
    Support,
    assess,
)
from kinetar.arrays import Floats32
from kinetar.exports import plain_csv
from kinetar.pipeline.animation import demonstrate
from kinetar.results import without_score
from kinetar.tasks import ALL_TASKS, TASKS
from kinetar_server.recordings import batches, pushed_readings
from kinetar_server.recordings.enums import Signs
from kinetar_server.recordings.schemas import PackedAnimation

_BROKE_OFF = Notice(
    "broke-off", "The recording broke off before its end, so the task may be incomplete."
)


@dataclass(frozen=True, kw_only=True)
class StoredRecording:
    """A recording as it is stored, in a form that can be sent to a worker process.

    Attributes:
        task: The task's name.
        side: The side that the sender gave, if any.
        placements: Where the sensors are, in the order of the batches' sensor indices.
        caveats: For each placement, what was assumed in reading the sensor's file.
        complete: Whether it holds the whole task.
        payloads: The encoded samples.
        pushed: Whether `payloads` holds pushed readings instead of batches.
        signs: The sign convention of pushed readings, if the sender gave it.
        phone_in_palm: Whether the sensor is a phone with its back against the palm.
        height_m: The patient's height, if it is known.
        support: The help that the patient used in a standing task, if they said.
        scorer: The model file that scores it, or None if the rules do.
    """

    task: str
    side: Side | None
    placements: list[Placement]
    caveats: Mapping[str, list[str]] = field(default_factory=dict)
    complete: bool
    payloads: list[bytes]
    pushed: bool
    signs: Signs | None
    phone_in_palm: bool = False
    height_m: float | None = None
    support: Support | None = None
    scorer: bytes | None = None

    def decode(self) -> tuple[Recording, tuple[Notice, ...]]:
        """Return the recording, and warnings about what had to be assumed to read it."""
        recording, assumed = self._decode_samples()
        return replace(recording, height_m=self.height_m, support=self.support), assumed

    def _decode_samples(self) -> tuple[Recording, tuple[Notice, ...]]:
        if not self.pushed:
            joined = batches.join_batches(map(batches.Batch.parse, self.payloads), self.placements)
            sensors = {p: self._with_caveats(p, s) for p, s in joined.sensors.items()}
            return Recording(sensors, phone_in_palm=self.phone_in_palm), ()
        recording, assumed = pushed_readings.join(self.payloads, self.placements, self.signs)
        # Wrong signs mirror the body. The analysis of a catalogue task detects the side, so a
        # mismatch with the side that the sender named reveals them.
        can_check_signs = assumed and self.side and self.task in TASKS
        if can_check_signs and assess(recording, self.task).side not in (None, self.side):
            recording, _ = pushed_readings.join(self.payloads, self.placements, Signs.STANDARD)
        return recording, assumed

    def _with_caveats(self, placement: Placement, sensor: Sensor) -> Sensor:
        fields: dict[str, Any] = vars(sensor) | {"caveats": self.caveats.get(placement, ())}
        return Sensor(**fields)


def assess_stored(stored: StoredRecording, rules: Rules | None) -> Assessment:
    """Assess `stored` with its learned scorer if it has one, or else with the site's `rules`.

    An incomplete recording gets no score. If the learned scorer fails, the rules' score is returned
    with a warning.

    Raises:
        InputError: If the samples are unusable.
    """
    recording, assumptions = stored.decode()
    assessment = assess(recording, stored.task, side=stored.side, rules=rules)
    assessment = replace(assessment, warnings=(*assumptions, *assessment.warnings))
    if not stored.complete:
        return without_score(assessment, _BROKE_OFF)
    try:
        return (
            load_scorer(stored.scorer).rescore(recording, assessment)
            if stored.scorer
            else assessment
        )
    except InputError as error:  # For example, the scorer needs torch, which is not installed.
        warning = Notice("scorer-unused", f"The rules scored this, not the active scorer. {error}")
        return replace(assessment, warnings=(*assessment.warnings, warning))


load_scorer = lru_cache(maxsize=32)(Scorer.unpack)


def animate_stored(stored: StoredRecording, start_s: float = 0) -> PackedAnimation:
    """Return the avatar's movement for `stored`. A long recording is shown from `start_s` on."""
    animation = ALL_TASKS[stored.task].animate(stored.decode()[0], stored.side, start_s)
    return _pack_animation(animation, stored.task)


def export_stored(stored: StoredRecording, placement: Placement) -> bytes:
    """Return the samples of the sensor at `placement` in `stored` as CSV.

    Raises:
        InputError: If the recording has no sensor there.
    """
    sensors = stored.decode()[0].sensors
    if placement not in sensors:
        raise InputError(f"No sensor was on the {placement}: use {', '.join(sensors)}.")
    return b"".join(plain_csv(sensors[placement]))


@cache
def animate_demonstration(task: str, side: Side | None) -> PackedAnimation:
    """Return the animation that shows a patient how to do `task` on `side`."""
    return _pack_animation(demonstrate(task, side or Side.RIGHT), task)


def _pack_animation(animation: Animation, task: str) -> PackedAnimation:
    return PackedAnimation(
        side=animation.side,
        joints=animation.joints,
        measured=animation.measured,
        aligned_by=animation.aligned_by,
        shows_tremor=ALL_TASKS[task].shows_tremor,
        frames=len(animation),
        rotations_xyzw=_base64(animation.rotations_xyzw),
        angle_deg=_base64(animation.angle_deg),
        root_m=None if animation.root_m is None else _base64(animation.root_m),
        footprints=animation.footprints,
        assumptions=animation.assumptions,
        assumed_step_lengths=animation.assumed_step_lengths,
    )


def _base64(values: Floats32) -> str:
    return base64.b64encode(values.astype("<f4").tobytes()).decode()
