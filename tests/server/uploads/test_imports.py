"""Exports on their way into the store, by upload and by relay."""

import json

import aiohttp
import pytest

from kinetar import read
from tests.support.exports import EXPORTS, TWO_SENSORS, WITHOUT_CLOCK
from tests.support.recordings import TASK
from tests.support.server import kinetar
from tests.support.writers import (
    ACCEL,
    GRAVITY,
    GYRO,
    IDENTIFIER,
    LATITUDE,
    LINEAR,
    assert_matches_recording,
    save,
    sensor_logger,
)


def form(files, options=None, **fields):
    options = json.dumps({"forearm": options or {}})
    data = aiohttp.FormData({"options": options, **fields}, default_to_multipart=True)
    for name, content in files.items():
        data.add_field(
            "forearm", content.encode() if isinstance(content, str) else content, filename=name
        )
    return data


@pytest.mark.parametrize(
    ("files", "options"),
    [
        (EXPORTS["sensor-logger iOS"], {}),
        (EXPORTS["sensor-logger zip"], {}),
        (EXPORTS["phyphox semicolon"], {}),
        (EXPORTS["metamotion"], {}),
        (EXPORTS["sensorlog"], {}),
        (TWO_SENSORS, {"device": "sensor-1"}),
        (WITHOUT_CLOCK, {"rate_hz": 50}),
    ],
    ids=["files", "zip", "names with spaces", "addresses", "location", "two sensors", "no clock"],
)
async def test_an_upload_stores_the_samples_and_nothing_else(
    server, clinician, patient, files, options
):
    data = form(files, options, patient=patient.code, task=TASK)
    status, detail = await clinician.request("POST", "/recordings", data=data)
    assert (status, detail["side"]) == (201, "right")
    reply = await clinician.http.get(f"/api/v1/recordings/{detail['id']}/samples?placement=forearm")
    assert_matches_recording(read(await reply.read()))
    kept = b"".join(path.read_bytes() for path in server.data.iterdir() if path.is_file())
    for private in (IDENTIFIER, IDENTIFIER.upper(), LATITUDE):
        assert private.encode() not in kept + server.output.encode()


async def test_an_inspection_gives_the_problem_with_the_columns_or_the_figures(clinician):
    _, refused = await clinician.request("POST", "/inspections", data=form(WITHOUT_CLOCK))
    assert (refused["summary"], refused["columns"][0]) == (None, "Packet number")
    assert "--rate" in refused["problem"]
    _, found = await clinician.request(
        "POST", "/inspections", data=form(WITHOUT_CLOCK, {"rate_hz": 25})
    )
    assert (found["summary"]["format"], found["summary"]["sensors"][0]["rate_hz"]) == ("x-io", 25)


@pytest.mark.parametrize(
    ("channels", "code"),
    [
        ({"Accelerometer": LINEAR, "Gravity": GRAVITY}, "signs-assumed"),
        ({"Accelerometer": ACCEL}, "no-gravity"),  # Its size alone would pass for gravity.
    ],
)
async def test_caveats_reach_the_stored_assessment(clinician, patient, tmp_path, channels, code):
    files = sensor_logger(None, Gyroscope=GYRO, **channels)
    folder = save(files, tmp_path)
    direct = json.loads(kinetar("analyze", folder, "--task", TASK, "--json").stdout)
    assert code in [warning["code"] for warning in direct["warnings"]]
    relay = ("relay", folder, "--link", patient.link, "--task", TASK, "--speed", 100, "--json")
    assert json.loads(kinetar(*relay).stdout) == direct
    data = form(files, patient=patient.code, task=TASK)
    uploaded = (await clinician.request("POST", "/recordings", data=data))[1]["assessment"]
    assert {"file": str(folder), **uploaded} == direct
