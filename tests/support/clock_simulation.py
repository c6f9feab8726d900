"""Measures the Bluetooth sensors' clocks on simulated radios.

`python -m tests.support.clock_simulation` prints the figures of docs/sensors.md.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kinetar_server.gateway.clocks.burst import BurstClock
from kinetar_server.gateway.clocks.counter import CounterClock
from kinetar_server.gateway.drivers import movella_dot, witmotion
from tests.support.virtual_sensors import Notification, Radio, VirtualDot, VirtualWitMotion

DOT, WIT = VirtualDot.model, VirtualWitMotion.model
PAIRS = ((DOT, DOT), (DOT, WIT), (WIT, WIT))
INTERVALS_S = (0.015, 0.03, 0.045)
SETTLED_S = 10


class Timing(NamedTuple):
    """Each delivered sample's true time, the time that it was given, and how long it was held."""

    true_s: np.ndarray
    given_s: np.ndarray
    held_s: np.ndarray

    @property
    def error_s(self):
        return self.given_s - self.true_s

    @property
    def gaps_s(self):
        """The marked gaps, as rows of the true time and the missing duration."""
        missing_s = np.diff(self.given_s) - np.median(np.diff(self.given_s))
        return np.column_stack([self.true_s[1:], missing_s])[missing_s > 0.008]


def stream(model: str, radio: Radio, duration_s: float, **options) -> list[Notification]:
    """Return the notifications of a configured sensor. A WitMotion is polled each second."""
    if model == DOT:
        sensor = VirtualDot(radio=radio, **options)
        sensor.rate_hz, sensor.is_measuring = 60, True
    else:
        sensor = VirtualWitMotion(radio=radio, registers={0x03: 0x09}, **options)
    sensor.play()
    sensor.subscribe(sensor.DATA)
    notifications = []
    for second in range(1, round(duration_s) + 1):
        notifications += sensor.advance(second)
        if model == WIT:
            sensor.write(sensor.COMMAND, bytes.fromhex("ffaa273a00"))
    return notifications


def time_samples(model: str, notifications: list[Notification]) -> Timing:
    """Pass `notifications` through the clock that the driver of `model` uses."""
    dot, wit = CounterClock(movella_dot.RATE_HZ), BurstClock(witmotion.EXPECTED_RATE_HZ)
    rows = []
    for arrival_s, _, value, sampled_s in notifications:
        samples = [(true_s, arrival_s) for true_s in sampled_s]
        if model == DOT:
            timed = dot.push(samples[0], movella_dot.decode_counter_us(value), arrival_s)
        else:
            timed = wit.push(samples, arrival_s)
        rows += [(true_s, given_s, arrival_s - came_s) for given_s, (true_s, came_s) in timed]
    for given_s, (true_s, came_s) in dot.flush() + wit.flush():
        rows.append((true_s, given_s, notifications[-1].arrival_s - came_s))
    return Timing(*np.array(rows).T)


def random_link(model: str, seed: int, duration_s: float, *, is_poor: bool) -> list[Notification]:
    """Return the notifications of a sensor whose drift and radio are drawn with `seed`."""
    random = np.random.default_rng([seed, 1])
    radio = Radio(interval_s=INTERVALS_S[seed % len(INTERVALS_S)])
    if is_poor:

        def spans(every_s):
            count = round(duration_s / every_s)
            return tuple(random.uniform([0, 0.1], [duration_s, 1.0], (count, 2)).tolist())

        radio = replace(
            radio,
            retry_share=0.15,
            jitter_s=0.005,
            loss_share=0.005,
            stalls=spans(20),
            losses=spans(30),
        )
    drift = random.uniform(-1, 1) * (100e-6 if model == DOT else 0.005)
    return stream(model, radio, duration_s, seed=seed, drift=drift)


def random_timing(model: str, seed: int, duration_s: float, *, is_poor: bool) -> Timing:
    return time_samples(model, random_link(model, seed, duration_s, is_poor=is_poor))


def misalignment_ms(first: Timing, second: Timing, from_s=0.0, to_s=np.inf) -> np.ndarray:
    """Return the difference between the errors of samples that were taken at the same moment."""
    after = np.searchsorted(second.true_s, first.true_s).clip(max=len(second.true_s) - 1)
    is_paired = np.abs(second.true_s[after] - first.true_s) < 0.02
    is_paired &= (from_s <= first.true_s) & (first.true_s < to_s)
    return 1000 * np.abs(first.error_s - second.error_s[after])[is_paired]


def print_figures(seeds: range, duration_s: float = 120) -> None:
    for is_poor in (False, True):
        print("Poor radio" if is_poor else "Good radio")
        runs = {
            model: [random_timing(model, seed, duration_s, is_poor=is_poor) for seed in seeds]
            for model in (DOT, WIT)
        }
        for first, second in PAIRS:
            # Each run is paired with the next one, which has another connection interval.
            pairs = list(zip(runs[first], runs[second][1:] + runs[second][:1], strict=True))
            for span_s in ((0, SETTLED_S), (SETTLED_S, np.inf)):
                errors_ms = np.concatenate([misalignment_ms(*pair, *span_s) for pair in pairs])
                figures = np.percentile(errors_ms, [50, 95, 100]).round(1)
                print(f"  {first} + {second}, {span_s} s: median, 95 %, worst {figures} ms")
        held_s = np.concatenate([run.held_s for run in runs[WIT]])
        print(f"  {WIT} held back: median, 95 %, worst {np.percentile(held_s, [50, 95, 100])} s")
        if not is_poor:
            print(f"  {WIT} false gaps: {sum(len(run.gaps_s) for run in runs[WIT])}")
    for model, interval_s in ((DOT, 0.05), (WIT, 0.04)):
        run = time_samples(model, stream(model, Radio(interval_s=interval_s), duration_s))
        worst_ms = 1000 * run.error_s[run.true_s > SETTLED_S].max()
        print(f"{model} at {interval_s} s: {worst_ms:.0f} ms late, {len(run.gaps_s)} false gaps")
    links = [random_link(WIT, seed, 20, is_poor=False) for seed in seeds]
    for lost in (1, 2, 3, 4, 8, 20, 100):
        found = exact = 0
        for link in links:
            bursts = [each for each in link if each.sampled_s]
            first, *rest = bursts[375 + lost // 4 :]
            first = first._replace(sampled_s=first.sampled_s[lost % 4 :])
            gaps_s = time_samples(WIT, [*bursts[:375], first, *rest]).gaps_s
            near_s = gaps_s[np.abs(gaps_s[:, 0] - first.sampled_s[0]) < 0.2, 1]
            found += near_s.size > 0
            exact += near_s.size > 0 and abs(near_s.sum() - lost / 99.26) < 0.008
        print(f"{lost} lost samples: {found} of {len(seeds)} marked, {exact} at their length")


if __name__ == "__main__":
    print_figures(range(1000, 1030))
