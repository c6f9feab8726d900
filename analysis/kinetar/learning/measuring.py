"""A recording as an example."""

from dataclasses import replace

from kinetar.learning.examples import Example
from kinetar.learning.windows import windows_of
from kinetar.pipeline.preparation import prepare
from kinetar.recording import Recording
from kinetar.results import Assessment
from kinetar.tasks import find_task


def measured(
    item: Example, recording: Recording, by_rules: Assessment, *, with_windows: bool
) -> Example:
    task, score, continuous = find_task(by_rules.task), by_rules.score, by_rules.score_continuous
    return replace(
        item,
        measures=by_rules.measures,
        rules=None if score is None or continuous is None else (score, continuous),
        windows=windows_of(prepare(recording, task), by_rules) if with_windows else {},
        task=task.name,
        placement=task.lead_placement(recording.sensors),
    )
