"""A client of the resumable uploads."""

from tests.server.clients import eventually


async def begin(user, patient: str, files: dict[str, bytes], **fields) -> dict:
    listed = [{"name": name, "size_bytes": len(content)} for name, content in files.items()]
    return await user.do("POST", "/uploads", patient=patient, files=listed, **fields)


async def send_chunk(user, upload: dict, offset_bytes: int, chunk: bytes) -> tuple[int, dict]:
    return await user.request(
        "PATCH",
        f"/uploads/{upload['id']}",
        params={"offset_bytes": offset_bytes},
        data=chunk,
        headers={"Content-Type": "application/offset+octet-stream"},
    )


async def send(user, patient: str, files: dict[str, bytes], chunk_bytes=2**20, **fields) -> dict:
    upload, content = await begin(user, patient, files, **fields), b"".join(files.values())
    while (offset := upload["offset_bytes"]) < len(content):
        status, upload = await send_chunk(user, upload, offset, content[offset:][:chunk_bytes])
        assert status == 200, upload
    return upload


async def start_import(user, upload: dict, task="daily-wear", **fields) -> dict:
    fields |= {"patient": upload["patient"], "task": task, "uploads": {"forearm": upload["id"]}}
    return await user.do("POST", "/imports", **fields)


async def ended(user, started: dict) -> dict:
    return await eventually(
        lambda: user.get(f"/imports/{started['id']}"),
        lambda found: found["state"] in ("done", "failed", "cancelled"),
    )
