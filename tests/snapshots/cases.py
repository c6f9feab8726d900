"""Simulated recordings of every task, and the results that the snapshots hold for them.

`python -m tests.snapshots.cases` rewrites the snapshots. Do that only for a change that is meant
to alter results, and raise `METHOD_VERSION` if an assessment changes.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from kinetar import InputError, Recording, Side, animate, assess
from kinetar.simulate import MARG, PHONE, Standing, Tapping, Trembling, Turning, simulate
from tests.support.poses import streamed
from tests.support.recordings import changed, without_span
from tests.support.wear import replay_of, wear_of, worn

RESULTS_PATH = Path(__file__).with_name("results.jsonl")
POSES_PATH = Path(__file__).with_name("poses.npz")
DAILY_WEAR = "daily-wear"
_FRAMES_KEPT = 24


def _without_gyroscope(sensor):
    return changed(sensor, gyro_rads=None)


def _without_accelerometer(sensor):
    return changed(sensor, accel_ms2=None)


def _with_gap(sensor):
    return without_span(sensor, 3.0, 3.6)


def _with_clock_put_back(sensor):
    return changed(sensor, time_s=np.where(sensor.time_s > 4, sensor.time_s - 2, sensor.time_s))


def _first_two_samples(sensor):
    return changed(sensor, slice(2))


@dataclass(frozen=True)
class Case:
    """A movement, how it is recorded, and as which task it is analysed."""

    movement: object
    device: object = PHONE
    second_sensor: bool = False
    damage: object = None
    placement: str | None = None
    task: str | None = None
    side: str | None = None
    camera: bool = False

    def recording(self):
        both = self.second_sensor
        if self.camera:
            return simulate(self.movement, seed=11, camera=True).recording
        truth = simulate(self.movement, device=self.device, seed=11, upper_arm=both, thumb=both)
        sensors = truth.recording.sensors.items()
        damage = self.damage or (lambda sensor: sensor)
        return Recording({self.placement or place: damage(sensor) for place, sensor in sensors})


def _cases():
    left = Side.LEFT
    impaired = {"size": 0.45, "pace": 0.6, "irregularity": 0.15, "decrement": 0.5, "halts": 2}
    pairs = [
        (
            Turning(),
            Turning(side=left, frequency_hz=1.2, decrement=0.4, halts=3, tremor_deg=3),
        ),
        *(
            (Tapping(task=task), Tapping(task=task, side=left, **impaired))
            for task in ("finger-tapping", "hand-movements", "toe-tapping", "leg-agility")
        ),
        *(
            (Trembling(task=task), Trembling(task=task, side=left, amplitude_cm=2, share=0.7))
            for task in ("rest-tremor", "postural-tremor", "kinetic-tremor")
        ),
    ]
    for well, badly in pairs:
        yield f"{well.task}/healthy", Case(well)
        yield f"{well.task}/impaired", Case(badly, MARG, second_sensor=True, side="left")
        yield f"{well.task}/gap", Case(badly, damage=_with_gap)
        yield f"{well.task}/no-gyroscope", Case(badly, MARG, damage=_without_gyroscope)
        yield f"{well.task}/no-accelerometer", Case(badly, MARG, damage=_without_accelerometer)
    for task in ("finger-tapping", "hand-movements"):
        yield f"{task}/camera", Case(Tapping(task=task, side=left, **impaired), camera=True)
    for task in ("arising-from-chair", "gait", "turning-in-place"):
        yield f"{task}/healthy", Case(Standing(task=task))
    turning = Turning.task
    yield f"{turning}/no-lift", Case(Turning(lift=False))
    yield f"{turning}/wrong-side", Case(Turning(cycles=6), side="left")
    yield f"{turning}/barely-possible", Case(Turning(frequency_hz=0.8, amplitude_deg=28))
    yield f"{turning}/clock-put-back", Case(Turning(), damage=_with_clock_put_back)
    yield f"{turning}/too-short", Case(Turning(), damage=_first_two_samples)
    yield f"{turning}/only-tremor", Case(Trembling(amplitude_cm=3), task=turning)
    yield f"{turning}/reaching", Case(Trembling(task="kinetic-tremor"), task=turning)
    yield "finger-tapping/still", Case(Trembling(), placement="index", task="finger-tapping")
    yield "toe-tapping/too-large", Case(Turning(), placement="foot", task="toe-tapping")
    yield "rest-tremor/leg", Case(Trembling(amplitude_cm=1), placement="thigh")
    yield "rest-tremor/turning", Case(Turning(), task="rest-tremor")
    yield "kinetic-tremor/no-reach", Case(Trembling(), task="kinetic-tremor")


CASES = dict(_cases())
NAMES = [*CASES, DAILY_WEAR]


def outcome(name):
    """Return a case's results as JSON data, and its pose arrays by name."""
    if name == DAILY_WEAR:
        return _wear_outcome()
    case = CASES[name]
    recording, task = case.recording(), case.task or case.movement.task
    results, arrays = {"assessment": asdict(assess(recording, task, side=case.side))}, {}
    try:
        replay = animate(recording, task, side=case.side)
    except InputError as error:
        results["replay"] = str(error)
    else:
        results["replay"], arrays["replay"] = _layout(replay), _sampled([replay])
        if not case.camera:  # A camera's live frames equal its replay's, which another test checks.
            parts = streamed(recording, case.side and Side(case.side), task)
            results["live"], arrays["live"] = _layout(parts[-1]), _sampled(parts)
    return json.loads(json.dumps(results)), arrays


def _wear_outcome():
    wrist, ankle = worn(55, 400)
    recording = Recording({"forearm": wrist, "shin": ankle})
    wear, replay = wear_of(recording), replay_of(recording, Side.LEFT, 300)
    results = {
        "rounds": list(map(asdict, wear.rounds)),
        "warnings": list(map(asdict, wear.warnings)),
        "features": [each.astype(float).mean(axis=0).round(3).tolist() for each in wear.features],
        "replay": _layout(replay),
    }
    return json.loads(json.dumps(results)), {"replay": _sampled([replay])}


def _layout(animation):
    frames = animation.first_frame + len(animation)
    return [animation.side, animation.joints, animation.measured, frames]


def _sampled(animations):
    """Return evenly spread frames: the angle in radians, then every joint's quaternion.

    A last row holds the mean over all frames, so that a change between the others shows too.
    """
    rows = np.vstack(
        [
            np.column_stack([np.radians(a.angle_deg), a.rotations_xyzw.reshape(len(a), -1)])
            for a in animations
        ]
    )
    kept = rows[np.linspace(0, len(rows) - 1, _FRAMES_KEPT).astype(int)]
    return np.vstack([kept, np.nanmean(rows, axis=0, dtype=float)]).astype(np.float32)


if __name__ == "__main__":
    outcomes = {name: outcome(name) for name in NAMES}
    lines = (json.dumps({"case": name, **results}) for name, (results, _) in outcomes.items())
    RESULTS_PATH.write_text("\n".join(lines) + "\n", encoding="utf-8")
    np.savez_compressed(
        POSES_PATH,
        **{f"{name}/{key}": a for name, (_, poses) in outcomes.items() for key, a in poses.items()},
    )
