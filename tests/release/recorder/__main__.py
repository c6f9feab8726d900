"""Records the golden files of the installed Kinetar: `python -m tests.release.recorder COMMIT`."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from zipfile import ZIP_DEFLATED, ZipFile

from tests.release import command_line, exchange, python_api, stored_data
from tests.release.goldens import ROOT
from tests.release.recorder import clinic, models, scripts
from tests.release.server import run_kinetar, serve


def record(commit: str, output: Path, scratch: Path) -> None:
    """Write all golden files into `output`, with `scratch` as a working directory."""
    interface = command_line.describe()
    _write_json(output / "commands.json", interface["commands"])
    _write_json(output / "settings.json", interface["settings"])
    _write_json(output / "python-api.json", python_api.describe())

    (model_folder := output / "models").mkdir()
    methods = interface["commands"]["kinetar train"]["--method"]["choices"]
    models.train_scorers(methods, Path(mkdtemp(dir=scratch)), model_folder)
    models.train_wear_model(Path(mkdtemp(dir=scratch)), model_folder)

    data = scratch / "data"
    callers, requests = clinic.fill_store(data, model_folder / "daily-wear.model")
    release = {"commit": commit, "simulated": True, "schema": _check_store(data)}
    release |= {"frozen_at": datetime.now(UTC).isoformat(), "patient": clinic.PATIENT}
    with ZipFile(output / "store.zip", "w", ZIP_DEFLATED, compresslevel=9) as archive:
        for path in [data / "kinetar.db", *data.glob("videos/*")]:
            archive.write(path, path.relative_to(data))
    run_kinetar("backup", "--data", data, "--output", output / "backup.zip")
    _record_replies(data, release | {"callers": callers}, requests, output)


def _record_replies(data: Path, release: dict, requests: list[str], output: Path) -> None:
    callers = release["callers"]
    with serve(data) as client:
        admin = client.sign_in(callers["admin"])
        _write_json(output / "openapi.json", client.get("/openapi.json"))
        _write_json(output / "replies.json", stored_data.fetch_replies(client, callers, requests))
        log = stored_data.written_before(stored_data.fetch_audit_log(admin), release["frozen_at"])
        _write_json(output / "audit-log.json", log)
        export = admin.download(f"/patients/{release['patient']}/export")
        (output / "patient-export.zip").write_bytes(export)

        exchanges = scripts.exchanges(callers["sender"]["bearer"])
        for steps in exchanges.values():
            for step, reply in exchange.play(steps, client, callers):
                step["reply"] = reply
        _write_json(output / "exchanges.json", exchanges)

        cards = {}
        for path in sorted(output.glob("models/*.model")):
            reply = admin.upload("POST", "/scorer-files", path.read_bytes(), "application/zip")
            cards[path.name] = {key: reply[key] for key in ("task", "card", "wear_card")}
        _write_json(output / "model-cards.json", cards)
    _write_json(output / "release.json", release)


def _check_store(data: Path) -> str:
    """Make sure that no table is empty, and return the schema's revision."""
    with closing(sqlite3.connect(data / "kinetar.db")) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        for (table,) in tables:
            assert database.execute(f"SELECT * FROM {table}").fetchall(), f"{table} is empty"
        return database.execute("SELECT version_num FROM alembic_version").fetchone()[0]


def _write_json(path: Path, document: object) -> None:
    path.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def main() -> None:
    """Record into a new folder that is named after the version, which appears only when whole."""
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = ROOT / run_kinetar("--version").split()[-1]
    if folder.exists():
        sys.exit(f"{folder} exists, and a release is recorded only once.")
    with TemporaryDirectory() as scratch:
        (output := Path(scratch, "output")).mkdir()
        record(sys.argv[1], output, Path(scratch))
        shutil.copytree(output, folder, copy_function=shutil.copyfile)


if __name__ == "__main__":
    main()
