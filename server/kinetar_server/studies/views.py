"""A study, as its team sees it."""

from sqlmodel import Session, col, func, select

from kinetar_server.accounts import users
from kinetar_server.accounts.access import Access, UserCaller
from kinetar_server.accounts.tables import UserRow
from kinetar_server.patients.pseudonyms import Pseudonyms
from kinetar_server.patients.tables import PatientRow
from kinetar_server.recordings.tables import RecordingRow, ResultRow
from kinetar_server.studies import design, raters, schemas
from kinetar_server.studies.enums import StudyState
from kinetar_server.studies.tables import EntryRow, RaterRow, ShowingRow, StudyMemberRow, StudyRow


def list_visible(session: Session, user: UserCaller) -> schemas.StudyList:
    """Return the studies that `user` may see, newest first."""
    rows = select(StudyRow).where(design.visible_to(user)).order_by(col(StudyRow.id).desc())
    return schemas.StudyList(items=[summary(study) for study in session.exec(rows)])


def summary(study: StudyRow) -> schemas.StudySummary:
    """Return `study` as the list of studies shows it."""
    return schemas.StudySummary.model_validate(study.model_dump() | {"id": study.uuid})


def detail(session: Session, study_id: int) -> schemas.Study:
    """Return the study `study_id` with its design, entries, raters and team."""
    study = session.get_one(StudyRow, study_id)
    entries = _entries(session, study)
    members = select(UserRow.name).join(StudyMemberRow).where(StudyMemberRow.study_id == study_id)
    return schemas.Study(
        **dict(summary(study)),
        design=schemas.Design(
            **{name: getattr(study, name) for name in schemas.Design.model_fields}
        ),
        draws=[schemas.Draw(**draw) for draw in study.draws],
        entries=entries,
        raters=[_rater(session, *each) for each in raters.by_letter(session, study_id).items()],
        members=sorted(session.exec(members)),
        researchers=sorted(
            name for role in Access.RESEARCH.roles for name in users.names_in_role(session, role)
        ),
        obstacles=[*design.obstacles(session, study)] if study.state is StudyState.DRAFT else [],
        withdrawn=(study.entries_at_start or len(entries)) - len(entries),
    )


def _entries(session: Session, study: StudyRow) -> list[schemas.Entry]:
    rows = (
        select(EntryRow, RecordingRow, PatientRow, ResultRow)
        .join_from(EntryRow, RecordingRow)
        .join(PatientRow)
        .outerjoin(ResultRow)
        .where(EntryRow.study_id == study.id)
        .order_by(col(EntryRow.id))
    )
    return [
        schemas.Entry(
            recording=recording.uuid,
            pseudonym=Pseudonyms(patient.uuid).recording(recording.uuid),
            patient=patient.code,
            simulated=patient.simulated,
            side=result.side if result else recording.side,
            recorded_at=recording.recorded_at,
            utc_offset_min=recording.utc_offset_min,
            group=entry.group_name,
            score=result.score if result and not study.started_at else entry.score,
            method_version=(result if result and not study.started_at else entry).method_version,
            video=entry.video,
        )
        for entry, recording, patient, result in session.exec(rows)
    ]


def _rater(session: Session, letter: str, rater: RaterRow) -> schemas.StudyRater:
    counts = select(func.count(col(ShowingRow.rated_at)), func.count())
    rated, total = session.exec(counts.where(ShowingRow.rater_id == rater.id)).one()
    return schemas.StudyRater(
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
