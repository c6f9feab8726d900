"""Runs the real `kinetar gateway` on virtual sensors, worn by a simulated person who obeys it.

    python -m tests.support.virtual_gateway --link LINK --task pronation-supination --side left \
        --sensor wrist --sensor upperarm

The person wears a sensor on each wrist and upper arm. `--model witmotion` changes their make, and
`--fast` skips the waiting during identification. All other options are the command's.
"""

import argparse
import asyncio
import math
import re
import sys
import time
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np
from scipy.spatial.transform import Rotation

from kinetar import Placement, Sensor, Side
from kinetar.simulate import Turning
from kinetar.tasks import TASKS
from kinetar_server import cli
from kinetar_server.gateway import recorder, run
from kinetar_server.gateway.identification import MOVE_CUE, STOP_CUE
from kinetar_server.gateway.placements import Site
from kinetar_server.gateway.terminal import Terminal
from tests.support.virtual_bluetooth import Room, SimulatedTimeLoop
from tests.support.virtual_sensors import simulated_arm, virtual_sensor

ARMS = ("left wrist", "left upper arm", "right wrist", "right upper arm")
_REACTION_S = 0.6
_GRAVITY_MS2, _FIELD_UT = [0, 0, 9.81], [20, 0, -44]  # A sensor reads these between tasks.
# The range in degrees of each segment of a limb, when the person is asked to move one of them.
_MOVES_DEG = {
    "forearm": {"forearm": 120, "upperarm": 15},
    "upperarm": {"forearm": 60, "upperarm": 55},
    "foot": {"foot": 25, "shin": 3},
    "shin": {"foot": 60, "shin": 60, "thigh": 4},
    "thigh": {"foot": 8, "shin": 8, "thigh": 30},
}


def site_named(words: str) -> Site:
    return Site.of(Placement(words))


def swinging(*swings: tuple[float, float], duration_s: float = 120) -> Sensor:
    """Return a sensor that turns back and forth. Each swing is a range in degrees and a rate."""
    time_s = np.arange(0, duration_s, 0.01)
    gyro_rads = np.zeros((len(time_s), 3))
    for range_deg, rate_hz in swings:
        speed_rads = math.radians(range_deg) * math.pi * rate_hz
        gyro_rads[:, 0] += speed_rads * np.sin(2 * math.pi * rate_hz * time_s)
    accel_ms2, mag_ut = (np.tile(row, (len(time_s), 1)) for row in (_GRAVITY_MS2, _FIELD_UT))
    return Sensor(time_s, accel_ms2=accel_ms2, gyro_rads=gyro_rads, mag_ut=mag_ut)


def from_rest(source: Sensor) -> Sensor:
    """Return `source` with a mounting in which it starts as a sensor lies between tasks.

    A jump that the gyroscope has not seen would mislead the live pose and the field's checks.
    """
    pairs = [(_GRAVITY_MS2, source.accel_ms2[0])]
    if source.mag_ut is not None:
        pairs.append((_FIELD_UT, source.mag_ut[0]))
    mounting, _ = Rotation.align_vectors(*zip(*pairs, strict=True))
    readings = {name: getattr(source, name) for name in ("accel_ms2", "gyro_rads", "mag_ut")}
    turned = {
        name: mounting.apply(rows.copy()) for name, rows in readings.items() if rows is not None
    }
    return Sensor(source.time_s, **turned)


class Person:
    """Wears virtual sensors, and does what the gateway's lines say.

    Args:
        worn: The sensors, by where they are worn, such as "left wrist".
        others: Further sensors in the room, which are not this person's.
        tremor_deg: The range of a 4.5 Hz tremor at some of the sites.

    Attributes:
        heard: The gateway's lines.
        on_recording: Is called when a recording begins. By default, it plays a simulated task.
        recording_speed: How many times faster than real time a `SimulatedTimeLoop` records.
    """

    def __init__(self, worn, others=(), tremor_deg=None):
        self.worn = {site_named(words): sensor for words, sensor in worn.items()}
        self.room = Room([*others, *reversed(worn.values())])
        self.heard, self.on_recording, self.recording_speed = [], self._do_task, 20
        self._tremor_deg = {site_named(words): deg for words, deg in (tremor_deg or {}).items()}
        self._asked = self._task = None

    def hear(self, line):
        self.heard.append(line)
        if asked := re.match(r"To find the sensor on the (.*?),", line):
            self._asked = site_named(asked[1])
            self._move({})
            self._set_speed(math.inf)
        elif line == MOVE_CUE:
            self._move(_MOVES_DEG.get(self._asked.segment, {}))
        elif line == STOP_CUE:
            self._move({})
        elif moved := re.match(r"First move one of the sensors to the (.*)\.", line):
            self.worn[site_named(moved[1])] = self.worn.pop(next(iter(self.worn)))
        elif line.startswith("Looking for"):
            self._set_speed(math.inf)
        elif line.startswith("Recording "):
            self._set_speed(self.recording_speed)
            self.on_recording()
        elif line.startswith(("The recording has ended", "Stopping")):
            self._set_speed(1)
        for task in TASKS.values():
            if named := re.search(rf"^{re.escape(task.title)}, (left|right)\.", line, re.MULTILINE):
                self._task = task, Side(named[1])

    def _move(self, ranges_deg):
        def play():
            for site, sensor in self.worn.items():
                range_deg = ranges_deg.get(site.segment, 0) if site.side is self._asked.side else 0
                movement = swinging(
                    (range_deg, 0.8), (self._tremor_deg.get(site, 0), 4.5), duration_s=9
                )
                sensor.play(self.room.now_s, movement)

        asyncio.get_running_loop().call_later(_REACTION_S, play)

    def _do_task(self):
        if self._task:
            task, side = self._task
            sources = list(task.simulate(side, severity=0.2).sensors.values())[:1]
            if task.name == Turning.task:
                sources = simulated_arm(Turning(side=side))
            for sensor in self.worn.values():
                sensor.play(math.inf)  # It rests, with noise.
            for segment, source in zip((task.worn.placement, "upperarm"), sources, strict=False):
                if sensor := self.worn.get(Site(side, Placement(segment))):
                    sensor.play(self.room.now_s, from_rest(source))
        else:
            for sensor in self.worn.values():
                sensor.play(self.room.now_s, swinging((40, 0.3), (5, 5), duration_s=1000))

    def _set_speed(self, speed):
        if isinstance(loop := asyncio.get_running_loop(), SimulatedTimeLoop):
            loop.speed = speed


def run_in_simulated_time(coroutine):
    with asyncio.Runner(loop_factory=SimulatedTimeLoop) as runner:
        return runner.run(coroutine)


@contextmanager
def in_room_of(person: Person, *, simulated_time: bool):
    """Make the gateway use the sensors of `person`, who hears what it says."""
    say, close = Terminal.say, run.WornSensors.aclose

    def say_aloud(terminal, line):
        say(terminal, line)
        person.hear(line)

    async def close_in_real_time(sensors):
        person._set_speed(1)  # What follows waits for the server.
        await close(sensors)

    with ExitStack() as stack:
        stack.enter_context(patch.object(run, "Radio", person.room.radio))
        stack.enter_context(patch.object(Terminal, "say", say_aloud))
        if simulated_time:
            start_s = time.time() - 7200  # The server does not accept dates in the future.

            def wall_clock_s():
                return start_s + asyncio.get_running_loop().time()

            stack.enter_context(patch.object(asyncio, "run", run_in_simulated_time))
            stack.enter_context(patch.object(recorder, "wall_clock_s", wall_clock_s))
            stack.enter_context(patch.object(run.WornSensors, "aclose", close_in_real_time))
        yield


def main():
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--model", choices=("movella-dot", "witmotion"), default="movella-dot")
    parser.add_argument("--fast", action="store_true")
    options, arguments = parser.parse_known_args()
    person = Person({at: virtual_sensor(options.model, seed=n) for n, at in enumerate(ARMS)})
    person.recording_speed = 1
    print("The sensors and the person are simulated.", file=sys.stderr)
    sys.argv[1:] = ["gateway", *arguments]
    with in_room_of(person, simulated_time=options.fast):
        cli.main()


if __name__ == "__main__":
    main()
