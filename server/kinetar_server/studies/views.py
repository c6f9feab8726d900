"""A study, as its team sees it."""

from sqlmodel import Session, col, func, select

from kinetar_server.accounts import users
from kinetar_server.accounts.access import Access, UserCaller
from kinetar_server.exports.pseudonyms import Pseudonyms
from kinetar_server.models import studies as models
from kinetar_server.store.tables import (
    EntryRow,
    PatientRow,
    RaterRow,
    RecordingRow,
    ResultRow,
    ShowingRow,
    StudyMemberRow,
    StudyRow,
    UserRow,
)
from kinetar_server.studies import design, raters
from kinetar_server.vocabulary import StudyState


def listed(session: Session, user: UserCaller) -> models.StudyList:
    rows = select(StudyRow).where(design.visible_to(user)).order_by(col(StudyRow.id).desc())
    return models.StudyList(items=[summary(study) for study in session.exec(rows)])


def summary(study: StudyRow) -> models.StudySummary:
    return models.StudySummary.model_validate(study.model_dump() | {"id": study.uuid})


def detail(session: Session, study_id: int) -> models.Study:
    study = session.get_one(StudyRow, study_id)
    entries = _entries(session, study)
    members = select(UserRow.name).join(StudyMemberRow).where(StudyMemberRow.study_id == study_id)
    return models.Study(
        **dict(summary(study)),
        design=models.Design(**{name: getattr(study, name) for name in models.Design.model_fields}),
        draws=[models.Draw(**draw) for draw in study.draws],
        entries=entries,
        raters=[_rater(session, *each) for each in raters.by_letter(session, study_id).items()],
        members=sorted(session.exec(members)),
        researchers=sorted(
            name for role in Access.RESEARCH.roles for name in users.names_in_role(session, role)
        ),
        obstacles=[*design.obstacles(session, study)] if study.state is StudyState.DRAFT else [],
        withdrawn=(study.entries_at_start or len(entries)) - len(entries),
    )


def _entries(session: Session, study: StudyRow) -> list[models.Entry]:
    rows = (
        select(EntryRow, RecordingRow, PatientRow, ResultRow)
        .join_from(EntryRow, RecordingRow)
        .join(PatientRow)
        .outerjoin(ResultRow)
        .where(EntryRow.study_id == study.id)
        .order_by(col(EntryRow.id))
    )
    return [
        models.Entry(
            recording=recording.uuid,
            pseudonym=Pseudonyms(patient.uuid).recording(recording.uuid),
            patient=patient.code,
            simulated=patient.simulated,
            side=result.side if result else recording.side,
            recorded_at=recording.recorded_at,
            utc_offset_min=recording.utc_offset_min,
            group=entry.group_name,
            score=result.score if result and not study.started_at else entry.score,
            video=entry.video,
        )
        for entry, recording, patient, result in session.exec(rows)
    ]


def _rater(session: Session, letter: str, rater: RaterRow) -> models.StudyRater:
    counts = select(func.count(col(ShowingRow.rated_at)), func.count())
    rated, total = session.exec(counts.where(ShowingRow.rater_id == rater.id)).one()
    return models.StudyRater(
        account=session.get_one(UserRow, rater.user_id).name,
        name=rater.name,
        letter=letter,
        simulated=rater.simulated,
        rated=rated,
        total=total,
        finished=rater.finished_at is not None,
        answers=rater.answers,
        comment=rater.comment,
    )
