"""Runs the page's rule for ending a standing task in Node."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from kinetar import Sensor
from kinetar.tasks import TASKS

_RULE = Path(__file__).parents[2] / "viewer/patient/sensing/posture-rule.ts"
_RUN = """(async () => {
  const { PostureRule } = await import(process.argv[1]);
  const [use, lengths] = JSON.parse(process.argv[2]);
  const values = new Float64Array(new Uint8Array(require("node:fs").readFileSync(0)).buffer);
  let offset = 0;
  console.log(JSON.stringify(lengths.map((length) => {
    const [rule, first] = [new PostureRule(use), offset];
    offset += 7 * length;
    for (let at = first; at < offset; at += 7) {
      const [timeS, ...rest] = values.subarray(at, at + 7);
      const reading = { timeS, accelMs2: rest.slice(0, 3), gyroRads: rest.slice(3) };
      const reason = rule.stopReasonAfter(reading);
      if (reason) return [reason, timeS];
    }
  })));
})()"""


def rows_of(sensor: Sensor) -> np.ndarray:
    return np.column_stack([sensor.time_s, sensor.accel_ms2, sensor.gyro_rads])


def with_rest(rows, at_s, duration_s, tremor_deg=0.0, window_s=0.3):
    """Insert a rest, with the mean tilt of the `window_s` before it and a 5 Hz tremor."""
    before, after = rows[rows[:, 0] <= at_s], rows[rows[:, 0] > at_s].copy()
    time_s = np.arange(0.02, duration_s, 0.02)
    rest = np.zeros((len(time_s), 7))
    rest[:, 0] = before[-1, 0] + time_s
    rest[:, 1:4] = before[before[:, 0] > before[-1, 0] - window_s, 1:4].mean(axis=0)
    rest[:, 4] = np.radians(tremor_deg) * np.pi * 5 * np.cos(2 * np.pi * 5 * time_s)
    after[:, 0] += duration_s
    return np.vstack([before, rest, after])


def stops(task, recordings, tremor_deg=0.0):
    """Return why and when each of `recordings` is ended, if rest follows it up to the limit."""
    use = TASKS[task].phone
    tables = [with_rest(rows, np.inf, use.longest_s + 1, tremor_deg) for rows in recordings]
    settings = {"final_posture": use.final_posture, "longest_s": use.longest_s}
    node = shutil.which("node", path=Path(sys.executable).parent) or "node"
    command = [node, "-e", _RUN, _RULE.as_uri(), json.dumps([settings, list(map(len, tables))])]
    done = subprocess.run(
        command, input=np.vstack(tables).tobytes(), capture_output=True, check=True
    )
    return json.loads(done.stdout)
