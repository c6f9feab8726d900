import base64
import gzip
from uuid import uuid4

import numpy as np
import pytest

from kinetar import Placement, animate
from kinetar_server.uploads import forms
from tests.server.clients import TASK, Phone, as_csv, assessed, sample_recording

FOREARM_CSV = as_csv(sample_recording().sensors[Placement.FOREARM])


async def every_page(browser, path, **query):
    page = await browser.get(path, **query)
    items = page["items"]
    while page["next_cursor"]:
        page = await browser.get(path, **query, cursor=page["next_cursor"])
        items += page["items"]
    return items


async def test_the_public_routes_describe_the_site(anonymous, admin):
    site = await anonymous.get("/site")
    assert (site["set_up"], site["demo"]) == (True, False)
    assert TASK in [task["name"] for task in (await anonymous.get("/tasks"))["items"]]
    assert "/api/v1/recordings/{id}" in (await anonymous.get("/openapi.json"))["paths"]


async def test_an_upload_gives_the_library_s_assessment_and_animation(clinician, patient):
    recording = sample_recording(upper_arm=True)
    files = {name: gzip.compress(as_csv(sensor)) for name, sensor in recording.sensors.items()}
    status, detail = await clinician.upload(
        patient.code, files, side="", recorded_at="2020-03-02T09:15:00+05:30"
    )
    assert status == 201
    assert detail["assessment"] == assessed(recording)
    assert detail["score"] == detail["assessment"]["score"] == 1
    assert (detail["recorded_at"], detail["utc_offset_min"]) == ("2020-03-02T03:45:00Z", 330)
    assert await clinician.get(f"/recordings/{detail['id']}") == detail

    packed = await clinician.get(f"/recordings/{detail['id']}/animation")
    expected = animate(recording, TASK)
    assert (packed["frames"], tuple(packed["joints"])) == (len(expected), expected.joints)
    for name in ("rotations_xyzw", "angle_deg"):
        found = np.frombuffer(base64.b64decode(packed[name]), "<f4")
        np.testing.assert_allclose(found, getattr(expected, name).ravel(), atol=1e-4)


BAD_UPLOADS = {
    "no file": ({}, {}, 422, "needs a sensor"),
    "an empty file": ({"forearm": b""}, {}, 422, "forearm.csv: The file is empty"),
    "not a recording": ({"forearm": b"dear doctor"}, {}, 422, "forearm.csv: No table of samples"),
    "no placement": ({"file": FOREARM_CSV}, {}, 400, "after its placement"),
    "unknown task": (None, {"task": "juggling"}, 422, "Unknown task"),
    "unknown side": (None, {"side": "both"}, 400, "side"),
    "misspelt field": (None, {"sdie": "left"}, 400, "sdie"),
    "oversized field": (None, {"task": "x" * 5000}, 413, "4096 bytes"),
    "in the future": (None, {"recorded_at": "9999-12-31T23:59:59-12:00"}, 400, "in the future"),
    "unknown unit": (None, {"options": '{"forearm": {"gyro_unit": "rpm"}}'}, 400, "gyro_unit"),
    "misspelt option": (None, {"options": '{"forearm": {"rate": 50}}'}, 400, "rate"),
    "two columns": (None, {"options": '{"forearm": {"gyro": ["1", "2"]}}'}, 400, "three"),
}


@pytest.mark.parametrize(
    ("files", "fields", "status", "cause"), BAD_UPLOADS.values(), ids=BAD_UPLOADS
)
async def test_a_bad_upload_is_explained_and_leaves_nothing(
    clinician, patient, files, fields, status, cause
):
    found, problem = await clinician.upload(patient.code, files, **fields)
    assert (found, cause in problem["message"]) == (status, True), problem
    assert (await clinician.get("/recordings", patient=patient.code))["items"] == []


async def test_the_size_limit_is_on_all_files_together(own_server, monkeypatch):
    monkeypatch.setattr(forms, "MAX_UPLOAD_BYTES", len(FOREARM_CSV) + 1)
    _, browser, _ = await own_server()
    status, problem = await browser.upload("P-1", {"forearm": FOREARM_CSV, "upperarm": FOREARM_CSV})
    assert (status, problem["code"]) == (413, "too-large")


def form(body: bytes) -> dict:
    return {"data": body, "headers": {"Content-Type": "multipart/form-data; boundary=B"}}


PART = b'--B\r\nContent-Disposition: form-data; name="task"\r\n\r\n'
BAD_REQUESTS = {
    "unknown address": ("GET", "/nowhere", {}, "not-found"),
    "no id": ("GET", "/recordings/7", {}, "not-found"),
    "unknown id": ("GET", f"/recordings/{'0' * 32}", {}, "not-found"),
    "wrong method": ("PUT", "/patients", {}, "method-not-allowed"),
    "misspelt filter": ("GET", "/recordings?patinet=A", {}, "bad-request"),
    "bad cursor": ("GET", "/recordings?cursor=x", {}, "bad-request"),
    "no socket": ("GET", "/stream", {}, "bad-request"),
    "not JSON": ("POST", "/patients", {"data": '{"code": "A"}'}, "bad-request"),
    "markup as a code": ("POST", "/patients", {"json": {"code": "<b>"}}, "bad-request"),
    "oversized JSON": ("POST", "/patients", {"json": {"code": "A" * 70_000}}, "too-large"),
    "not a form": ("POST", "/recordings", {"json": {}}, "bad-request"),
    "form without parts": ("POST", "/recordings", form(b"nothing"), "bad-request"),
    "form cut short": ("POST", "/recordings", form(PART + b"abc"), "bad-request"),
    "form not in UTF-8": ("POST", "/recordings", form(PART + b"\xff\r\n--B--\r\n"), "bad-request"),
    "field twice": ("POST", "/recordings", form((PART + b"a\r\n") * 2 + b"--B--"), "bad-request"),
}


@pytest.mark.parametrize(
    ("method", "path", "options", "code"), BAD_REQUESTS.values(), ids=BAD_REQUESTS
)
async def test_a_bad_request_gets_a_coded_problem(clinician, method, path, options, code):
    status, problem = await clinician.request(method, path, **options)
    assert (status // 100, problem["code"]) == (4, code)


async def test_an_upload_needs_a_known_patient(clinician):
    status, problem = await clinician.upload("nobody-known")
    assert (status, problem["message"]) == (
        404,
        "There is no patient 'nobody-known': add them, or ask an admin to assign them.",
    )


async def test_patients_are_added_once_and_listed_in_pages(clinician, patient):
    code = f"P-{uuid4().hex}"
    status, links = await clinician.request("POST", "/patients", json={"code": code})
    assert status == 201
    assert (await Phone(clinician, links["link"]).connect())["type"] == "ready"
    assert (await clinician.request("POST", "/patients", json={"code": code.lower()}))[0] == 409
    codes = [item["code"] for item in await every_page(clinician, "/patients", limit=7)]
    assert sorted(codes) == sorted({*codes, code, patient.code})


async def test_recordings_are_listed_newest_first_in_pages(clinician, patient):
    years = (2021, 2015, 2023, 2021, 2021, 2016)
    phones = [Phone(clinician, patient.link, recorded_at=f"{y}-01-01T00:00:00Z") for y in years]
    for phone in phones:
        await phone.connect()
    listed = await every_page(clinician, "/recordings", patient=patient.code, limit=1)
    assert [item["id"] for item in listed] == [phones[i].id for i in (2, 4, 3, 0, 5, 1)]
    assert (await clinician.get("/recordings", patient=patient.code, state="queued"))["items"] == []
