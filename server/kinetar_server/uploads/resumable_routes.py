"""Routes that take large files in chunks, and have them read in the background.

The offsets work as in the tus protocol: the server says how many bytes it has, and accepts only the
chunk that starts there.
"""

import hashlib

from sqlmodel import Session

from kinetar.readers import ReadOptions
from kinetar.readers.tables import limits
from kinetar_server.accounts.access import Access
from kinetar_server.accounts.routing import Call, Router
from kinetar_server.audit.enums import Action
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.core.http.inputs import bad_request, require_content_type
from kinetar_server.patients.routes import require_patient
from kinetar_server.uploads import imports, queries, work
from kinetar_server.uploads import resumable_schemas as schemas
from kinetar_server.uploads.forms import MAX_UPLOAD_BYTES
from kinetar_server.uploads.routes import stored_placements
from kinetar_server.uploads.schemas import Inspection
from kinetar_server.uploads.services import UploadServices
from kinetar_server.uploads.tables import ImportRow, UploadRow

_CHUNK_TYPE = "application/offset+octet-stream"

router = Router[UploadServices]()


@router.route("GET", "/api/v1/uploads", Access.CLINIC, Action.SAW_UPLOAD)
async def list_uploads(call: Call[UploadServices]) -> schemas.Uploads:
    """Give the size of a chunk, and list the caller's unfinished uploads and recent imports."""
    chunk_bytes = call.service.settings.upload_chunk_bytes
    needed_bytes = queries.RESERVED_DISK_BYTES + MAX_UPLOAD_BYTES
    has_room = await call.service.upload_folder.has_room(needed_bytes)

    def describe(session: Session) -> schemas.Uploads:
        unused = queries.list_unused(session, call.user)
        recent = imports.list_recent(session, call.user)
        return schemas.Uploads(
            chunk_bytes=chunk_bytes,
            single_request_bytes=chunk_bytes if has_room else MAX_UPLOAD_BYTES,
            uploads=[queries.describe(session, row) for row in unused],
            imports=[imports.describe(session, call.user, row) for row in recent],
        )

    return await call.database.read(describe)


@router.route("POST", "/api/v1/uploads", Access.CLINIC, Action.BEGAN_UPLOAD, status=201)
async def begin_upload(call: Call[UploadServices], body: schemas.NewUpload) -> schemas.Upload:
    """Reserve room for one sensor's files, or refuse them before they are sent.

    If the caller has an upload of the same files with the same `fingerprint` for this patient, the
    reply describes that one, so that it can be resumed.
    """
    patient = await require_patient(call, body.patient)
    folder, space_bytes = call.service.upload_folder, call.service.settings.upload_space_bytes
    sizes = [file.size_bytes for file in body.files]
    _check_size("A file", max(sizes), min(limits.MAX_FILE_BYTES, space_bytes))
    _check_size("One sensor's files", sum(sizes), min(limits.MAX_TOTAL_BYTES, space_bytes))
    digest = hashlib.sha256(body.model_dump_json().encode()).digest()
    new = UploadRow(
        patient_id=patient.id,
        user_id=call.user.user_id,
        fingerprint=digest if body.fingerprint else None,
        size_bytes=sum(sizes),
    )
    if same := await call.database.read(queries.find_same, new):
        if await folder.exists(same.uuid):
            call.audit(detail="resumed")
            return await call.database.read(queries.describe, same)
        await call.database.write(queries.remove, same.id)
    await call.commit(queries.add, new, space_bytes, await folder.free_bytes())
    try:
        await folder.create(new.uuid, body.files)
    except ServiceError:
        await call.database.write(queries.remove, new.id)
        raise
    return await call.database.read(queries.describe, new)


@router.route("GET", "/api/v1/uploads/{id}", Access.CLINIC, Action.SAW_UPLOAD)
async def get_upload(call: Call[UploadServices]) -> schemas.Upload:
    """Say how many bytes of an upload have arrived."""
    return await call.database.read(queries.describe, await _require_upload(call))


@router.route("PATCH", "/api/v1/uploads/{id}", Access.CLINIC, reads=_CHUNK_TYPE)
async def send_chunk(call: Call[UploadServices], query: schemas.ChunkQuery) -> schemas.Upload:
    """Add the next bytes of an upload's files, which follow each other without a separator.

    A chunk is stored whole or not at all, and is on disk when the reply comes. The status is 409 if
    `offset_bytes` is not the upload's.
    """
    row = await _require_upload(call)
    require_content_type(call.request, _CHUNK_TYPE)
    if query.offset_bytes != row.offset_bytes:
        raise ServiceError(
            ErrorCode.CONFLICT, f"The server has {row.offset_bytes} bytes: go on from there."
        )
    chunk_bytes = call.service.settings.upload_chunk_bytes
    _check_size("A chunk", call.request.content_length or 0, chunk_bytes)
    chunk = await call.read_body(chunk_bytes + 1)
    _check_size("A chunk", len(chunk), chunk_bytes)
    if (end := row.offset_bytes + len(chunk)) > row.size_bytes:
        raise bad_request(f"The files were said to have {row.size_bytes} bytes: send no more.")
    await call.service.upload_folder.write(row.uuid, row.offset_bytes, chunk)
    row = await call.database.write(queries.advance, row.id, end)
    return await call.database.read(queries.describe, row)


@router.route("DELETE", "/api/v1/uploads/{id}", Access.CLINIC, Action.DELETED_UPLOAD, status=204)
async def delete_upload(call: Call[UploadServices]) -> None:
    """Delete an upload with its files, unless an import is reading it."""
    uuid = (await _require_upload(call)).uuid

    def remove(session: Session) -> None:
        queries.remove(session, queries.require_unused(session, call.user, uuid).id)

    await call.commit(remove)


@router.route("POST", "/api/v1/uploads/{id}/inspection", Access.CLINIC, Action.SAW_UPLOAD)
async def inspect_upload(call: Call[UploadServices], body: schemas.InspectionRequest) -> Inspection:
    """Describe how a complete upload would be read. Of a long recording, only the start is read."""
    row = await _require_upload(call)
    queries.require_complete(row)
    paths = await call.service.upload_folder.paths(row.uuid)
    options = body.options or ReadOptions()
    worker = call.service.request_worker
    return await worker.call(work.inspect, paths, options, limits.MAX_TOTAL_BYTES)


@router.route("POST", "/api/v1/imports", Access.CLINIC, Action.UPLOADED, status=202)
async def begin_import(call: Call[UploadServices], body: schemas.ImportRequest) -> schemas.Import:
    """Have complete uploads read and stored in the background, and then deleted.

    Parts that the patient already has are not stored again.
    """
    renamed = stored_placements(call.service.kinds.of(body.task), body, body.uploads)
    patient = await require_patient(call, body.patient)
    request = body.model_copy(
        update={
            "uploads": {renamed[place]: each for place, each in body.uploads.items()},
            "options": {renamed.get(place, place): each for place, each in body.options.items()},
        }
    )
    row = await call.commit(imports.add, call.user, patient.id, request)
    call.service.importer.wake()
    return await call.database.read(imports.describe, call.user, row)


@router.route("GET", "/api/v1/imports/{id}", Access.CLINIC, Action.SAW_UPLOAD)
async def get_import(call: Call[UploadServices]) -> schemas.Import:
    """Give an import's progress, and in the end its first recording or the cause of its failure."""
    return await call.database.read(imports.describe, call.user, await _require_import(call))


@router.route("DELETE", "/api/v1/imports/{id}", Access.CLINIC, Action.DELETED_UPLOAD, status=204)
async def cancel_import(call: Call[UploadServices]) -> None:
    """Stop an import and delete its uploads. The parts that it added are then deleted too."""
    await call.commit(imports.cancel, (await _require_import(call)).id)
    call.service.importer.wake()


async def _require_upload(call: Call[UploadServices]) -> UploadRow:
    row = await call.database.read(queries.require, call.user, call.path_id)
    call.audit(patient_id=row.patient_id)
    return row


async def _require_import(call: Call[UploadServices]) -> ImportRow:
    row = await call.database.read(imports.require, call.user, call.path_id)
    call.audit(patient_id=row.patient_id)
    return row


def _check_size(subject: str, size_bytes: int, limit_bytes: int) -> None:
    if size_bytes > limit_bytes:
        limit = f"{limit_bytes // limits.MIB:,} MiB" if limit_bytes >= limits.MIB else None
        raise ServiceError(
            ErrorCode.TOO_LARGE,
            f"{subject} may have up to {limit or f'{limit_bytes:,} bytes'}: send less at a time.",
        )
