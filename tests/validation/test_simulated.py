"""What has no real data with a truth: against Kinetar's own simulator."""

import numpy as np
import pytest

from kinetar import assess
from kinetar.simulate import Tapping, Trembling, simulate
from kinetar_server.recordings.changes import baseline_if_changed
from tests.validation.intervals import share

RUNS = 20


@pytest.mark.parametrize("task", ["finger-tapping", "hand-movements", "toe-tapping", "leg-agility"])
def test_taps_are_counted_and_measured(figures, task):
    random, counts, errors = np.random.default_rng(0), [], []
    for seed in range(RUNS):
        size, pace = random.uniform(0.3, 1.1, 2)
        movement = Tapping(task=task, size=size, pace=pace, halts=int(random.integers(4)), halt_s=1)
        truth = simulate(movement, seed=seed)
        found = assess(truth.recording, task).measures
        counts.append(
            (found["cycles"], found["interruptions"]) == (movement.cycles, movement.halts)
        )
        errors.append(abs(found["amplitude_deg"] / truth.amplitude_deg - 1))
    figures[task] = f"{share(counts)} | {100 * np.median(errors):.1f} %, {100 * max(errors):.1f} %"
    assert np.mean(counts) >= 0.9
    assert max(errors) < 0.1


def test_tremor_s_centimetres_are_measured_with_both_sensors(figures):
    random, errors = np.random.default_rng(0), []
    for seed in range(RUNS):
        task = random.choice(["rest-tremor", "postural-tremor", "kinetic-tremor"])
        size_cm, rate_hz = random.uniform([0.5, 4], [6, 8])
        shaking = Trembling(task=task, amplitude_cm=size_cm, frequency_hz=rate_hz)
        found = assess(simulate(shaking, seed=seed).recording, task).measures
        errors.append(
            [abs(found["tremor_amplitude_cm"] / size_cm - 1), abs(found["tremor_hz"] - rate_hz)]
        )
    size, rate_hz = np.max(errors, axis=0)
    figures["simulated_tremor"] = f"{100 * size:.1f} % and {rate_hz:.2f} Hz in {RUNS}"
    assert (size < 0.1, rate_hz < 0.2) == (True, True)


def test_steps_in_a_score_are_found_and_noise_seldom_is(figures):
    random, runs = np.random.default_rng(0), 400

    def flags(scores, first):
        return [baseline_if_changed(scores[n::-1]) is not None for n in range(first, len(scores))]

    calm = np.ravel([flags(random.normal(1.5, 0.3, 36).tolist(), 6) for _ in range(runs)])
    step = np.r_[np.zeros(20), np.ones(5)]
    found = [any(flags((random.normal(1.5, 0.3, 25) + step).tolist(), 20)) for _ in range(runs)]
    figures |= {"change_false": f"{calm.sum()} of {calm.size:,}", "change_found": share(found)}
    assert np.mean(calm) < 0.005
    assert np.mean(found) > 0.7
