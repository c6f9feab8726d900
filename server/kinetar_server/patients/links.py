"""The links with which patients send recordings. A link works until it is revoked."""

from datetime import datetime

import segno
from sqlmodel import Session, col, delete, func, select

from kinetar_server.accounts.access import PatientCaller
from kinetar_server.accounts.tokens import digest, new_token
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.patients.schemas import IssuedLinks, PatientLinks
from kinetar_server.patients.tables import PatientRow, PatientTokenKind, PatientTokenRow


def issue(session: Session, patient: PatientRow, base_url: str) -> PatientLinks:
    """Return a new page link and a new push URL for `patient`, both under `base_url`.

    The page link carries its token in the URL fragment, which browsers keep out of requests and
    referrers.
    """
    tokens = {kind: new_token() for kind in PatientTokenKind}
    for kind, token in tokens.items():
        session.add(PatientTokenRow(digest=digest(token), kind=kind, patient_id=patient.id))
    return PatientLinks(
        code=patient.code,
        link=f"{base_url}/p#{tokens[PatientTokenKind.LINK]}",
        push_url=f"{base_url}/api/v1/push/{tokens[PatientTokenKind.PUSH]}",
    )


def revoke(session: Session, patient: PatientRow) -> None:
    """Revoke all links and push URLs of `patient`."""
    session.exec(delete(PatientTokenRow).where(col(PatientTokenRow.patient_id) == patient.id))


def replace(session: Session, patient: PatientRow, base_url: str) -> PatientLinks:
    """Revoke the links of `patient`, and return new ones under `base_url`."""
    revoke(session, patient)
    return issue(session, patient, base_url)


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


def issued_at(session: Session, patient_id: int) -> datetime | None:
    """Return when the patient `patient_id` was last issued a link, or None if they have none."""
    newest = select(func.max(PatientTokenRow.created_at))
    return session.exec(newest.where(PatientTokenRow.patient_id == patient_id)).one()


def with_qr_code(links: PatientLinks) -> IssuedLinks:
    """Return `links` together with a QR code of the page link."""
    rows = segno.make_qr(links.link, error="m").matrix
    return IssuedLinks(**dict(links), link_qr=["".join(map(str, row)) for row in rows])
