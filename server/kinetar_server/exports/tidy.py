"""Tidy tables: a row for each recording, score, measure and rating."""

from collections.abc import Iterator, Sequence

from kinetar.agreement.ratings import MACHINE
from kinetar.tasks import TASKS
from kinetar_server.core.archive import File
from kinetar_server.core.spreadsheet import table
from kinetar_server.exports.selection import ExportedRecording
from kinetar_server.studies.schemas import Study

_CIRCUMSTANCES = ("group", "task", "side", "limb", "shifted_time", "medication", "last_dose")
_OF_THE_MACHINE = ("score", "score_continuous", "scorer", "method_version")


def tables(items: Sequence[ExportedRecording]) -> Iterator[File]:
    circumstances = (
        [
            *(item.name, item.subject),
            *(getattr(item, name) for name in _CIRCUMSTANCES),
            int(item.simulated),
        ]
        for item in items
    )
    header = ["recording", "patient", *_CIRCUMSTANCES, "simulated"]
    yield "recordings.csv", table(header, circumstances)

    scores = (
        [item.name, item.subject, *(getattr(given, name) for name in _OF_THE_MACHINE)]
        for item in items
        for given in item.scores
        if given.medium == MACHINE
    )
    yield "scores.csv", table(["recording", "patient", *_OF_THE_MACHINE], scores)

    units = {(task.name, each.key): each.unit for task in TASKS.values() for each in task.measures}
    measures = (
        [item.name, item.subject, key, value, units.get((item.task, key))]
        for item in items
        for key, value in item.measures.items()
        if value is not None
    )
    yield "measures.csv", table(["recording", "patient", "measure", "value", "unit"], measures)

    ratings = (
        [
            *(item.name, given.rater, given.medium, given.score, item.group, item.subject),
            *(int(given.repeat), given.position, int(given.simulated or item.simulated)),
        ]
        for item in items
        for given in item.scores
    )
    header = ["recording", "rater", "medium", "score", "group", "patient"]
    yield "ratings.csv", table([*header, "repeat", "position", "simulated"], ratings)


def questionnaire(study: Study) -> File:
    """Without the raters' comments, which may name someone."""
    answers = (
        [rater.letter, question, answer, int(rater.simulated)]
        for rater in study.raters
        for question, answer in zip(study.design.questions, rater.answers, strict=False)
    )
    return "questionnaire.csv", table(["rater", "statement", "agreement", "simulated"], answers)
