"""The page's decision on which sensor moved, run in Node on simulated and real movements."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar.signals.filters import band_pass
from tests.support.virtual_sensors import read_plain

TRIAL = Path(__file__).parents[2] / "viewer/patient/bluetooth/trial.ts"
RATE_HZ = 60
CUE_S = 4.5
TIME_S = np.arange(0, 30, 1 / RATE_HZ)

# Each trial is an array of sensors × samples × 3 in rad/s, where NaN stands for a lost sample.
_RUN_TRIALS = """
const [module, rateHz, counts] = process.argv.slice(1);
const { runTrial } = await import(module);
const values = new Float32Array(new Uint8Array(require("node:fs").readFileSync(0)).buffer);
const [results, length] = [[], 30 * rateHz];
let offset = 0;
for (const count of JSON.parse(counts)) {
  const links = Array.from({ length: count }, () => ({ onReading(f) { this.deliver = f; } }));
  const timeout = new AbortController();
  let isOver = false;
  const result = runTrial(links, () => {}, timeout.signal).finally(() => (isOver = true));
  for (let row = 0; row < length && !isOver; row++) {
    for (const [index, link] of links.entries()) {
      const at = offset + 3 * (index * length + row);
      const gyroRads = [...values.subarray(at, at + 3)];
      if (!isNaN(gyroRads[0])) link.deliver({ timeS: 1000 + row / rateHz, gyroRads });
    }
    await null;
  }
  timeout.abort();
  results.push(links.indexOf(await result));
  offset += 3 * count * length;
}
console.log(JSON.stringify(results));
"""
UNCLEAR = -1


def identify(trials):
    """Return the index of the sensor that each trial finds, with all sensors mounted at random."""
    random = np.random.default_rng(0)
    rates = [
        np.radians(each + random.normal(0, 1, 3)) @ Rotation.random(rng=random).as_matrix()
        for trial in trials
        for each in trial
    ]
    node = shutil.which("node", path=Path(sys.executable).parent) or "node"
    counts = json.dumps([len(trial) for trial in trials])
    command = [
        node,
        "-e",
        f"(async () => {{{_RUN_TRIALS}}})()",
        TRIAL.as_uri(),
        f"{RATE_HZ}",
        counts,
    ]
    data = np.array(rates, dtype="<f4").tobytes()
    return json.loads(
        subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout
    )


def _rate(angles_deg):
    return np.gradient(angles_deg, TIME_S, axis=0)


def swinging(size_deg, hz, start_s=CUE_S + 2):
    """Return the rate in °/s of swings of `size_deg` from peak to peak, mostly about one axis."""
    phase = 2 * np.pi * hz * np.maximum(TIME_S - start_s, 0)
    return _rate(size_deg / 2 * (1 - np.cos([phase, 0.7 * phase, 1.3 * phase]).T) * [1, 0.1, 0.05])


def tremor(random, start_s=0.0):
    return swinging(random.uniform(5, 40), random.uniform(4, 6), start_s)


def dyskinesia(random, rms_deg, rise=1.0):
    """Return slow, irregular rotation about three unequal axes, growing by `rise` at the cue."""
    noise = band_pass(random.normal(size=(len(TIME_S) + 1200, 3)), 0.4, 2.0, 1 / RATE_HZ)[600:-600]
    growth = np.interp(TIME_S, [CUE_S, CUE_S + 2], [1, rise])[:, None]
    return _rate(rms_deg * noise / noise.std(axis=0) * [1, 0.7, 0.4] * growth)


def turning(random):
    return swinging(random.uniform(40, 150), random.uniform(0.4, 1.5), CUE_S + random.uniform(1, 8))


STILL = np.zeros((len(TIME_S), 3))
# The sensor that should be found comes last. Each entry gives the least share to be found at once.
MOVEMENTS = {
    "wrist and upper arm": (1, lambda r: [(t := turning(r)) * r.uniform(0.05, 0.3), STILL, t]),
    "other hand trembles": (1, lambda r: [tremor(r), turning(r)]),
    "tremor starts with the cue": (1, lambda r: [tremor(r, CUE_S), turning(r)]),
    "both hands tremble": (1, lambda r: [tremor(r), turning(r) + tremor(r)]),
    "small foot taps": (1, lambda r: [tremor(r), swinging(r.uniform(14, 25), r.uniform(0.4, 1))]),
    "other hand is dyskinetic": (
        0.8,
        lambda r: [dyskinesia(r, r.uniform(3, 20), r.uniform(1, 1.5)), turning(r)],
    ),
    "both hands are dyskinetic": (
        0.6,
        lambda r: [dyskinesia(r, size := r.uniform(3, 12)), turning(r) + dyskinesia(r, size)],
    ),
}
NO_CLEAR_MOVEMENT = {
    "nothing moves": lambda r: [STILL, STILL],
    "only tremor": lambda r: [STILL, tremor(r, r.choice([0, CUE_S]))],
    "only dyskinesia": lambda r: [STILL, dyskinesia(r, r.uniform(3, 20), r.uniform(1, 1.5))],
    "both hands turn": lambda r: [(t := turning(r)), t * r.uniform(0.6, 1)],
    "one gesture": lambda r: [STILL, swinging(90, 0.5) * (TIME_S < CUE_S + 4)[:, None]],
    "moving before the cue": lambda r: [swinging(90, r.uniform(0.5, 1.5), 0)],
    "the wrist's link drops": lambda r: [
        (t := turning(r)) * 0.3,
        np.where((TIME_S < CUE_S)[:, None], t, np.nan),
    ],
}


def draw(make, count=10, seed=0):
    random = np.random.default_rng(seed)
    return [make(random) for _ in range(count)]


def test_the_sensor_that_moved_is_found_and_never_another():
    trials = {name: draw(make) for name, (_, make) in MOVEMENTS.items()}
    results = iter(identify([trial for each in trials.values() for trial in each]))
    for name, (least_share, _) in MOVEMENTS.items():
        found, right = [next(results) for _ in trials[name]], len(trials[name][0]) - 1
        assert set(found) <= {right, UNCLEAR}, name
        assert found.count(right) >= least_share * len(found), name


def test_without_a_clear_movement_no_sensor_is_found():
    cases = [(name, trial) for name, make in NO_CLEAR_MOVEMENT.items() for trial in draw(make, 3)]
    names, trials = zip(*cases, strict=True)
    assert list(zip(names, identify(trials), strict=True)) == [(name, UNCLEAR) for name in names]


def test_real_hand_turning_tells_the_wrist_from_the_upper_arm(shared_data):
    def after_the_cue(name):
        sensor = read_plain(shared_data / f"arm/{name}.csv.gz")
        time_s = sensor.time_s - sensor.time_s[0] + CUE_S
        return np.degrees([np.interp(TIME_S, time_s, g, 0, 0) for g in sensor.gyro_rads.T]).T

    wrist, upper_arm = after_the_cue("pronation_forearm"), after_the_cue("pronation_upperarm")
    lifted = after_the_cue("shoulder_flexion_upperarm")
    assert identify([[wrist, upper_arm], [upper_arm, wrist], [STILL, lifted]]) == [0, 1, 1]
