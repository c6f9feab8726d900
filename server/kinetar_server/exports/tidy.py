"""Export as tidy CSV tables, with one row for each recording, score, measure, event or rating."""

from collections.abc import Iterator, Sequence

from kinetar.agreement.ratings import MACHINE
from kinetar.tasks import TASKS
from kinetar_server.core.archive import ArchiveFile
from kinetar_server.core.spreadsheet import csv_file
from kinetar_server.exports.probabilities import PROBABILITY_COLUMNS, probability_cells
from kinetar_server.exports.selection import ExportedRecording
from kinetar_server.studies.schemas import Study

_RECORDING_COLUMNS = ("group", "task", "side", "limb", "shifted_time", "medication", "last_dose")
_SCORE_COLUMNS = ("score", "score_continuous", "scorer", "method_version")


def tables(items: Sequence[ExportedRecording]) -> Iterator[ArchiveFile]:
    """Yield `recordings.csv`, `scores.csv`, `measures.csv` and `ratings.csv` for `items`.

    `events.csv` is added if there are events, which only the standing tasks have.
    """
    recordings = (
        [
            *(item.name, item.subject),
            *(getattr(item, name) for name in _RECORDING_COLUMNS),
            *(int(item.simulated), item.modality, item.height_m, item.support),
        ]
        for item in items
    )
    header = ["recording", "patient", *_RECORDING_COLUMNS, "simulated", "modality"]
    header += ["height_m", "support"]
    yield "recordings.csv", csv_file(header, recordings)

    scores = (
        [
            *(item.name, item.subject),
            *(getattr(score, name) for name in _SCORE_COLUMNS),
            *probability_cells(score.score_probabilities),
        ]
        for item in items
        for score in item.scores
        if score.medium == MACHINE
    )
    header = ["recording", "patient", *_SCORE_COLUMNS, *PROBABILITY_COLUMNS]
    yield "scores.csv", csv_file(header, scores)

    units = {(task.name, each.key): each.unit for task in TASKS.values() for each in task.measures}
    measures = (
        [item.name, item.subject, key, value, units.get((item.task, key)), item.method_version]
        for item in items
        for key, value in item.measures.items()
        if value is not None
    )
    header = ["recording", "patient", "measure", "value", "unit", "method_version"]
    yield "measures.csv", csv_file(header, measures)

    events = [
        [item.name, item.subject, e.kind, e.start_s, e.end_s, e.side, item.method_version]
        for item in items
        for e in item.events
    ]
    if events:
        header = ["recording", "patient", "event", "start_s", "end_s", "side", "method_version"]
        yield "events.csv", csv_file(header, events)

    ratings = (
        [
            *(item.name, score.rater, score.medium, score.score, item.group, item.subject),
            *(int(score.repeat), score.position, int(score.simulated or item.simulated)),
            score.method_version,
        ]
        for item in items
        for score in item.scores
    )
    header = ["recording", "rater", "medium", "score", "group", "patient"]
    header += ["repeat", "position", "simulated", "method_version"]
    yield "ratings.csv", csv_file(header, ratings)


def questionnaire(study: Study) -> ArchiveFile:
    """Return `questionnaire.csv` for `study`. Comments are left out, as they may name someone."""
    answers = (
        [rater.letter, question, answer, int(rater.simulated)]
        for rater in study.raters
        for question, answer in zip(study.design.questions, rater.answers, strict=False)
    )
    return "questionnaire.csv", csv_file(["rater", "statement", "agreement", "simulated"], answers)
