"""Made-up examples, and simulated recordings of people whose severity is known."""

from dataclasses import replace
from functools import cache

import numpy as np

from kinetar import assess
from kinetar.exports import write_plain
from kinetar.learning.examples import Example, Examples
from kinetar.simulate import Turning, simulate


def made_up(subjects=40, each=3, *, informative=True, seed=0, noise_features=6) -> Examples:
    """Each subject has one label, and a fingerprint in every feature that a leak would exploit."""
    chance, items = np.random.default_rng(seed), []
    for subject, label in enumerate(chance.permutation(np.arange(subjects) % 4).tolist()):
        own = chance.normal(size=2 + noise_features)
        own[:2] = 0.3 * own[:2] + (np.array([1, -1]) * label if informative else 0)
        for _ in range(each):
            values = np.exp(own + chance.normal(0, 0.05, len(own)))
            measures = {f"f{n}": value for n, value in enumerate(values.tolist())}
            items.append(Example(subject=f"s{subject}", measures=measures, label=label))
    return Examples(items=items)


def turning_of(level: int, subject: int = 0) -> Turning:
    """Three speeds, far enough apart for any method."""
    return Turning(frequency_hz=2.2 - 0.6 * level + 0.01 * subject, cycles=8, lift=False)


@cache
def take_of(level: int, subject: int):
    recording = simulate(turning_of(level, subject), seed=subject).recording
    return recording, assess(recording, Turning.task, side="right")


def labelled_folder(folder, subjects=12):
    """Its raters give 1 + level, so that a model's scores differ from the rules'."""
    lines = ["file,subject,visit,rater_A,rater_B,simulated"]
    for subject in range(subjects):
        [sensor] = take_of(level := subject % 3, subject)[0].sensors.values()
        write_plain(sensor, folder / f"{subject}.csv")
        lines.append(f"{subject}.csv,s{subject},1,{level + 1},{level + 1 + (subject == 0)},1")
    (folder / "labels.csv").write_text("\n".join(lines))
    return folder


def changed(examples: Examples, change) -> Examples:
    return examples.only(replace(each, **change(each)) for each in examples.items)
