"""Reads what a server serves from a store, in a form that can be compared years later."""

import csv
import hashlib
import io
import json
import struct
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from urllib.parse import quote
from zipfile import ZipFile

from tests.release.goldens import differences
from tests.release.server import Client

Json = dict[str, Any]

# These fields depend on today's date, and not only on the store.
_DATE_DEPENDENT = ("as_of", "missed_visits", "recent_visits")


def fetch_replies(client: Client, callers: Json, requests: list[str]) -> Json:
    """Return the reply to each request, which is a caller's name, a space and a path to GET."""
    clients = {name: client.sign_in(credentials) for name, credentials in callers.items()}
    replies = {}
    for request in requests:
        caller, path = request.split()
        replies[request] = _fetch(clients[caller], path)
    return replies


def fetch_audit_log(admin: Client) -> list[Json]:
    """Return every entry of the audit log."""
    page = admin.get("/audit")
    entries = page["items"]
    while page["next_cursor"]:
        page = admin.get(f"/audit?cursor={quote(page['next_cursor'])}")
        entries += page["items"]
    return entries


def missing_entries(released: list[Json], present: list[Json]) -> list[Json]:
    """Return the released entries of a log that are not among the present ones."""
    return [old for old in released if all(any(differences(old, new)) for new in present)]


def written_before(entries: list[Json], time: str) -> list[Json]:
    """Return the audit entries before an ISO time. Reading a store adds later ones."""
    limit = datetime.fromisoformat(time)
    return [entry for entry in entries if datetime.fromisoformat(entry["at"]) < limit]


def sample_digests(table: bytes) -> Json:
    """Return a digest of each column's exact values, however the CSV spells its numbers."""
    rows = _rows(table)
    digests: Json = {"rows": len(rows)}
    for column in rows[0]:
        values = struct.pack(f"<{len(rows)}d", *(float(row[column] or "nan") for row in rows))
        digests[column] = hashlib.sha256(values).hexdigest()[:16]
    return digests


def read_patient_export(archive: bytes) -> Json:
    """Return the parsed content of each file of a patient export, by name."""
    return dict(_parse_members(ZipFile(io.BytesIO(archive))))


def _parse_members(archive: ZipFile) -> Iterator[tuple[str, Any]]:
    for name in archive.namelist():
        content = archive.read(name)
        if name.endswith(".json"):
            yield name, _parse_json(content)
        elif name.endswith(".csv"):
            yield name, sample_digests(content) if "/" in name else _rows(content)
        else:
            yield name, hashlib.sha256(content).hexdigest()


def _fetch(client: Client, path: str) -> Any:
    content, resource = client.download(path), path.partition("?")[0].rpartition("/")[2]
    if resource == "samples":
        return sample_digests(content)
    if resource in ("video", "file"):
        return {"sha256": hashlib.sha256(content).hexdigest()}
    reply = _parse_json(content)
    match resource:
        case "patients":  # They are ranked by missed visits, which depend on today's date.
            reply["items"].sort(key=lambda patient: patient["code"])
        case "me":  # The catalogue of tasks is not stored.
            del reply["tasks"]
        case "scorers":  # The methods on offer depend on what is installed.
            del reply["methods"]
        case "animation":  # Poses are recomputed, and a later method may correct them.
            return {key: reply[key] for key in ("side", "measured")}
        case "fluctuation":  # The severity is recomputed too, from stored features.
            return {"model": reply["model"]}
    return reply


def _parse_json(content: bytes) -> Any:
    def without_dates(fields: Json) -> Json:
        return {key: value for key, value in fields.items() if key not in _DATE_DEPENDENT}

    return json.loads(content, object_hook=without_dates)


def _rows(table: bytes) -> list[Json]:
    return list(csv.DictReader(io.StringIO(table.decode("utf-8-sig"), newline="")))
