"""The links with which patients send recordings. A link works until it is revoked."""

from datetime import datetime, timedelta

import segno
from sqlmodel import Session, col, delete, func, select

from kinetar_server.accounts.access import PatientCaller
from kinetar_server.accounts.tokens import digest, new_token
from kinetar_server.core.clock import now
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients.schemas import IssuedLinks, PatientLinks
from kinetar_server.patients.tables import (
    PatientRow,
    PatientTokenKind,
    PatientTokenRow,
    RevokedPushTokenRow,
)

LINKED_SINCE = func.min(func.coalesce(PatientTokenRow.linked_since, PatientTokenRow.created_at))
"""Over one patient's tokens, since when the patient has had a link without a break."""

_REFUSAL_INTERVAL = timedelta(minutes=1)


def issue(
    session: Session, patient: PatientRow, base_url: str, linked_since: datetime | None = None
) -> PatientLinks:
    """Return a new page link and a new push URL for `patient`, both under `base_url`.

    The page link carries its token in the URL fragment, which browsers keep out of requests and
    referrers. If the links replace others, `linked_since` is when the first of those was issued.
    """
    tokens = {kind: new_token() for kind in PatientTokenKind}
    for kind, token in tokens.items():
        session.add(
            PatientTokenRow(
                digest=digest(token), kind=kind, patient_id=patient.id, linked_since=linked_since
            )
        )
    return PatientLinks(
        code=patient.code,
        link=f"{base_url}/p#{tokens[PatientTokenKind.LINK]}",
        push_url=f"{base_url}/api/v1/push/{tokens[PatientTokenKind.PUSH]}",
    )


def revoke(session: Session, patient: PatientRow) -> None:
    """Revoke all links and push URLs of `patient`."""
    pushing = select(PatientTokenRow.digest).filter_by(
        patient_id=patient.id, kind=PatientTokenKind.PUSH
    )
    session.add_all(
        RevokedPushTokenRow(digest=each, patient_id=patient.id)
        for each in session.exec(pushing).all()
    )
    session.exec(delete(PatientTokenRow).where(col(PatientTokenRow.patient_id) == patient.id))


def replace(session: Session, patient: PatientRow, base_url: str) -> PatientLinks:
    """Revoke the links of `patient`, and return new ones under `base_url`."""
    linked_since = session.exec(
        select(LINKED_SINCE).where(PatientTokenRow.patient_id == patient.id)
    ).one()
    revoke(session, patient)
    return issue(session, patient, base_url, linked_since)


def identify(
    session: Session, token: str, kind: PatientTokenKind = PatientTokenKind.LINK
) -> PatientCaller:
    """Return the patient whom `token` authenticates, if the token is of the given `kind`.

    Raises:
        ServiceError: With `unauthorized`, if the token is unknown, revoked or of another kind.
    """
    row = session.get(PatientTokenRow, digest(token))
    if row is None or row.kind is not kind:
        raise ServiceError(
            ErrorCode.UNAUTHORIZED, "This link is unknown or revoked: ask the clinic for another."
        )
    return PatientCaller(row.patient_id)


def is_refusal_news(session: Session, token: str) -> bool:
    """Return whether a refused push with `token` would tell the clinic anything new.

    It would if the token is a revoked one, unless a refusal from the last minute still awaits a
    review. This limits the writes that a token can cause, and an unknown token causes none.
    """
    row = session.get(RevokedPushTokenRow, digest(token))
    if row is None:
        return False
    if row.refused_at is None or now() - row.refused_at >= _REFUSAL_INTERVAL:
        return True
    reviewed_at = session.get_one(PatientRow, row.patient_id).reviewed_at
    return reviewed_at is not None and reviewed_at >= row.refused_at


def record_refusal(session: Session, token: str) -> None:
    """Record that a push with `token` was refused, if `is_refusal_news` still holds."""
    if is_refusal_news(session, token):
        session.get_one(RevokedPushTokenRow, digest(token)).refused_at = now()


def issued_at(session: Session, patient_id: int) -> datetime | None:
    """Return when the patient `patient_id` was last issued a link, or None if they have none."""
    newest = select(func.max(PatientTokenRow.created_at))
    return session.exec(newest.where(PatientTokenRow.patient_id == patient_id)).one()


def with_qr_code(links: PatientLinks) -> IssuedLinks:
    """Return `links` together with a QR code of the page link."""
    rows = segno.make_qr(links.link, error="m").matrix
    return IssuedLinks(**dict(links), link_qr=["".join(map(str, row)) for row in rows])
