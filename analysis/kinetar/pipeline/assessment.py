"""The public function that scores a recording."""

from typing import Protocol

from kinetar.pipeline.rules import Rules, with_rules
from kinetar.recording import Recording, Side
from kinetar.results import Assessment
from kinetar.tasks import find_task


class Rescorer(Protocol):
    """What `assess` needs of a trained `Scorer`, which lies in a higher layer."""

    def rescore(self, recording: Recording, by_rules: Assessment) -> Assessment:
        """Return `by_rules`, the rules' assessment of `recording`, with this scorer's score."""


def assess(
    recording: Recording,
    task: str,
    *,
    side: Side | str | None = None,
    rules: Rules | None = None,
    scorer: Rescorer | None = None,
) -> Assessment:
    """Measure and score one task.

    A recording that cannot be scored is not an error. Its result has no score, and says why.

    Args:
        recording: The sensors' samples, spanning at most ten minutes.
        task: The task's name, such as `pronation-supination`.
        side: The side that did the task. Without it, the side is detected where the data allows.
        rules: A site's own thresholds, in place of the built-in ones.
        scorer: A trained `Scorer`, whose score replaces that of the rules.

    Raises:
        InputError: The task or the side is unknown, no sensor suits the task, the samples have a
            wrong unit or span too long, or the scorer was trained for another task.
        TypeError: `recording` is not a `Recording`, or `rules` is not a `Rules`.
    """
    spec = find_task(task)
    result = with_rules(spec, rules).analyse(recording, None if side is None else Side(side))
    return result if scorer is None else scorer.rescore(recording, result)
