"""A study's ratings as input to the agreement statistics.

They come from the same selection as the study's export, so that report and export always agree.
"""

from collections.abc import Iterator

from sqlmodel import Session

from kinetar.agreement.ratings import MACHINE, Column, Ratings, RecordingInfo, SingleRating
from kinetar.tasks import find_task
from kinetar_server.exports.selection import Selection, select_recordings
from kinetar_server.studies import views
from kinetar_server.studies.schemas import Study
from kinetar_server.studies.tables import StudyRow


def load_ratings(session: Session, study: StudyRow) -> Ratings:
    """Return the ratings and frozen machine scores of `study`, with notes for its report."""
    items = select_recordings(session, Selection(study=study))
    single_ratings = [
        SingleRating(item.name, Column(score.rater, score.medium, score.repeat), score.score)
        for item in items
        for score in item.scores
    ]
    recording_info = {item.name: RecordingInfo(item.group, item.subject) for item in items}
    scorers = {
        f"{score.scorer} (method {score.method_version})"
        for item in items
        for score in item.scores
        if score.medium == MACHINE
    }
    return Ratings.from_single_ratings(
        single_ratings, recording_info, _notes(views.detail(session, study.id), scorers)
    )


def _notes(study: Study, scorers: set[str]) -> Iterator[str]:
    """Yield the report's notes on the study's design, questionnaire and limitations."""
    design = study.design
    yield (
        f"{find_task(study.task).title}: {len(study.entries)} recordings, shown as "
        f"{' and '.join(design.media)}, with {design.repeats} repeats. The study was set up on "
        f"{study.created_at:%Y-%m-%d}, and its state is “{study.state}”."
    )
    for draw in study.draws:
        strata = ", ".join(draw.strata) or "none"
        yield f"Recordings drawn: {draw.count} of {draw.pool} (seed {draw.seed}; strata: {strata})."
    for number, question in enumerate(design.questions):
        if answers := [
            f"{rater.letter} {rater.answers[number]}"
            for rater in study.raters
            if rater.finished and rater.answers[number : number + 1] not in ([], [None])
        ]:
            yield f"“{question}” From 1 (disagree) to 5 (agree): {', '.join(answers)}."
    if simulated := [rater.letter for rater in study.raters if rater.simulated]:
        yield f"Simulated raters: {', '.join(simulated)}. Their ratings say nothing about people's."
    if any(entry.simulated for entry in study.entries):
        yield "Simulated recordings are in this study."
    if unfinished := [rater for rater in study.raters if rater.rated < rater.total]:
        progress = ", ".join(f"{each.letter} {each.rated} of {each.total}" for each in unfinished)
        yield f"Raters who have not finished: {progress}."
    if study.withdrawn:
        yield f"Recordings withdrawn or deleted since the start: {study.withdrawn}."
    if scorers:
        yield f"The machine's scores were frozen at the start, by: {', '.join(sorted(scorers))}."
    if len({entry.method_version for entry in study.entries} - {None}) > 1:
        yield (
            "The machine's scores come from different method versions, which are not comparable. "
            "Every figure that involves the machine mixes them."
        )
