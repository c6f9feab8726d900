"""Synthetic examples, and simulated recordings of people whose severity is known."""

from dataclasses import replace
from functools import cache

import numpy as np

from kinetar import assess
from kinetar.exports import write_plain
from kinetar.learning.core.examples import Example, Examples
from kinetar.simulate import Tapping, Turning, simulate


def synthetic_examples(
    subjects=40, per_subject=3, *, informative=True, seed=0, noise_features=6
) -> Examples:
    """Return examples with one label per subject, of which two features are `informative`.

    A subject's examples are nearly equal in every feature, so a model would exploit any leak of a
    subject between the training and test data.
    """
    rng, items = np.random.default_rng(seed), []
    for subject, label in enumerate(rng.permutation(np.arange(subjects) % 4).tolist()):
        subject_means = rng.normal(size=2 + noise_features)
        subject_means[:2] = 0.3 * subject_means[:2] + (
            np.array([1, -1]) * label if informative else 0
        )
        for _ in range(per_subject):
            values = np.exp(subject_means + rng.normal(0, 0.05, len(subject_means)))
            measures = {f"f{n}": value for n, value in enumerate(values.tolist())}
            items.append(Example(subject=f"s{subject}", measures=measures, label=label))
    return Examples(items=items)


def _turning_movement(level: int, subject: int = 0) -> Turning:
    """Return a movement at one of three speeds, which any method can tell apart."""
    return Turning(frequency_hz=2.2 - 0.6 * level + 0.01 * subject, cycles=8, lift=False)


@cache
def simulated_recording(level: int, subject: int):
    """Return a simulated recording of severity `level`, and its assessment by the rules."""
    recording = simulate(_turning_movement(level, subject), seed=subject).recording
    return recording, assess(recording, Turning.task, side="right")


@cache
def filmed_recording(level: int, subject: int):
    """Return a camera's recording of finger taps that worsen with `level`, and its assessment."""
    taps = Tapping(size=1.1 - 0.3 * level, pace=1 - 0.15 * level)
    recording = simulate(taps, seed=subject, camera=True).recording
    return recording, assess(recording, taps.task)


def labelled_folder(folder, subjects=12):
    """Write recordings and labels. The labels are `level + 1`, to differ from the rules'."""
    lines = ["file,subject,visit,rater_A,rater_B,simulated"]
    for subject in range(subjects):
        [sensor] = simulated_recording(level := subject % 3, subject)[0].sensors.values()
        write_plain(sensor, folder / f"{subject}.csv")
        lines.append(f"{subject}.csv,s{subject},1,{level + 1},{level + 1 + (subject == 0)},1")
    (folder / "labels.csv").write_text("\n".join(lines))
    return folder


def with_changes(examples: Examples, change) -> Examples:
    """Return `examples` with the fields replaced that `change(example)` returns."""
    return examples.with_items(replace(each, **change(each)) for each in examples.items)
