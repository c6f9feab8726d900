"""The recordings of an export, under their pseudonyms. Every format is made from these."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, select

from kinetar.agreement.ratings import MACHINE
from kinetar_server.core.clock import to_local_time
from kinetar_server.patients.pseudonyms import Pseudonyms
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import consents_to_research
from kinetar_server.ratings.tables import RatingRow
from kinetar_server.recordings.enums import RecordingState
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.tables import RecordingRow, ResultRow, VisitRow
from kinetar_server.studies import design, raters
from kinetar_server.studies.enums import Medium
from kinetar_server.studies.tables import EntryRow, ShowingRow, StudyRow


@dataclass(frozen=True, kw_only=True)
class Selection:
    study: StudyRow | None = None
    patient: str | None = None
    task: str | None = None
    recording: UUID | None = None


@dataclass(frozen=True, kw_only=True)
class ExportedScore:
    """A score, by a person or by the machine."""

    rater: str
    medium: str
    score: int | None
    repeat: bool = False
    position: int | None = None
    simulated: bool = False
    score_continuous: float | None = None
    scorer: str | None = None
    method_version: str | None = None


@dataclass(frozen=True, kw_only=True)
class ExportedRecording:
    row: RecordingRow
    """For loading its samples. Nothing of it may be written."""
    name: str
    subject: str
    simulated: bool
    group: str
    task: str
    side: str | None
    limb: Limb
    shifted_time: datetime
    medication: str | None
    last_dose: str | None
    measures: dict[str, float | None]
    scores: list[ExportedScore]


def select_recordings(session: Session, wanted: Selection) -> list[ExportedRecording]:
    """Of patients who consent, by pseudonym and time: the store's order tells who came first."""
    study, which = wanted.study, _conditions(wanted)
    entries = {e.recording_id: e for e in design.entries_of(session, study.id)} if study else {}
    by_people = _study_ratings(session, study) if study else _clinic_ratings(session, which)
    rows = (
        select(RecordingRow, PatientRow, ResultRow, VisitRow)
        .join_from(RecordingRow, PatientRow)
        .outerjoin(ResultRow)
        .outerjoin(VisitRow, col(VisitRow.id) == RecordingRow.visit_id)
        .where(*which)
    )
    items = []
    for row, patient, result, visit in session.exec(rows):
        names, entry = Pseudonyms(patient.uuid), entries.get(row.id)
        scored = entry if study and study.started_at else result
        items.append(
            ExportedRecording(
                row=row,
                name=names.recording(row.uuid),
                subject=names.subject,
                simulated=patient.simulated,
                group=entry.group_name if entry else "",
                task=row.task,
                side=result.side if result else row.side,
                limb=Limb.of(row.task, row.placements),
                shifted_time=names.shifted(to_local_time(row.recorded_at, row.utc_offset_min)),
                medication=visit.medication if visit else None,
                last_dose=visit.last_dose if visit else None,
                measures=result.measures if result else {},
                scores=([_by_machine(scored)] if scored else []) + by_people[row.id],
            )
        )
    return sorted(items, key=lambda item: (item.subject, item.shifted_time, item.name))


def _conditions(wanted: Selection) -> list[ColumnElement[bool]]:
    which = [consents_to_research()]
    if wanted.study:
        members = select(EntryRow.recording_id).where(EntryRow.study_id == wanted.study.id)
        which.append(col(RecordingRow.id).in_(members))
    else:
        which.append(col(RecordingRow.state).in_([RecordingState.ANALYSED, RecordingState.KEPT]))
    equal = (
        (col(PatientRow.code), wanted.patient),
        (col(RecordingRow.task), wanted.task),
        (col(RecordingRow.uuid), wanted.recording),
    )
    return which + [column == value for column, value in equal if value]


def _by_machine(source: EntryRow | ResultRow) -> ExportedScore:
    return ExportedScore(
        rater=MACHINE,
        medium=MACHINE,
        score=source.score,
        score_continuous=source.score_continuous,
        scorer=source.scorer,
        method_version=source.method_version,
    )


def _clinic_ratings(
    session: Session, which: list[ColumnElement[bool]]
) -> dict[int, list[ExportedScore]]:
    rows = select(RatingRow).join(RecordingRow).join(PatientRow).where(col(RatingRow.current))
    found = defaultdict(list)
    for rating in session.exec(rows.where(*which).order_by(col(RatingRow.user_id))):
        given = ExportedScore(
            rater=f"rater-{rating.user_id}", medium=Medium.AVATAR, score=rating.score
        )
        found[rating.recording_id].append(given)
    return found


def _study_ratings(session: Session, study: StudyRow) -> dict[int, list[ExportedScore]]:
    found = defaultdict(list)
    for letter, rater in raters.by_letter(session, study.id).items():
        rows = select(ShowingRow, EntryRow.recording_id).join(EntryRow)
        rows = rows.where(ShowingRow.rater_id == rater.id, col(ShowingRow.rated_at).is_not(None))
        for showing, recording_id in session.exec(rows.order_by(col(ShowingRow.position))):
            given = ExportedScore(
                rater=letter,
                medium=str(showing.medium),
                score=showing.score,
                repeat=showing.repeat,
                position=showing.position,
                simulated=rater.simulated,
            )
            found[recording_id].append(given)
    return found
