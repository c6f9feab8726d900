"""A study's ratings, on their way to the statistics. They are the very rows of its export."""

from collections.abc import Iterator

from sqlmodel import Session

from kinetar.agreement.ratings import MACHINE, About, Column, Judgement, Ratings
from kinetar_server.exports.selection import Selection, select_recordings
from kinetar_server.models.studies import Study
from kinetar_server.store.tables import StudyRow
from kinetar_server.studies import views


def ratings_of(session: Session, study: StudyRow) -> Ratings:
    items = select_recordings(session, Selection(study=study))
    judgements = [
        Judgement(item.name, Column(given.rater, given.medium, given.repeat), given.score)
        for item in items
        for given in item.scores
    ]
    about = {item.name: About(item.group, item.subject) for item in items}
    scorers = {
        f"{given.scorer} (method {given.method_version})"
        for item in items
        for given in item.scores
        if given.medium == MACHINE
    }
    return Ratings.of(judgements, about, _notes(views.detail(session, study.id), scorers))


def _notes(study: Study, scorers: set[str]) -> Iterator[str]:
    if simulated := [rater.letter for rater in study.raters if rater.simulated]:
        yield f"Simulated raters: {', '.join(simulated)}. Their ratings say nothing about people's."
    if any(entry.simulated for entry in study.entries):
        yield "Simulated recordings are in this study."
    if unfinished := [rater for rater in study.raters if rater.rated < rater.total]:
        progress = ", ".join(f"{each.letter} {each.rated} of {each.total}" for each in unfinished)
        yield f"Not all is rated: {progress}."
    if study.withdrawn:
        yield f"Recordings withdrawn or deleted since the start: {study.withdrawn}."
    if scorers:
        yield f"The machine's scores were frozen at the start, by: {', '.join(sorted(scorers))}."
