"""Messages as Sensor Logger posts them, made from a simulated recording."""

import asyncio
import json
import random
from datetime import UTC, datetime, timedelta
from itertools import groupby

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kinetar import Recording, assess, read
from kinetar.simulate import MARG, Turning, simulate
from kinetar_server.patients import links
from kinetar_server.patients import queries as patients
from tests.server.clients import TASK
from tests.support.server import ServerProcess

G = 9.80665
START_NS = 1_772_439_300_000_000_123
SENSOR = simulate(Turning(side="left", halts=3), device=MARG).recording.sensors["forearm"]
EXPECTED = assess(Recording({"hand": SENSOR}), TASK)
GRAVITY = G * SENSOR.accel_ms2 / np.linalg.norm(SENSOR.accel_ms2, axis=1, keepdims=True)
LINEAR = SENSOR.accel_ms2 - GRAVITY


def items(name, triples, late_ns=0):
    times_ns = START_NS + late_ns + np.round(1e9 * (SENSOR.time_s - SENSOR.time_s[0])).astype(int)
    return [
        {"name": name, "time": time_ns, "values": dict(zip("xyz", xyz, strict=True))}
        for time_ns, xyz in zip(times_ns.tolist(), triples.tolist(), strict=True)
    ]


def phone(sign):
    return [
        *items("gyroscope", SENSOR.gyro_rads),
        *items("magnetometer", SENSOR.mag_ut),
        *items("accelerometer", sign * LINEAR),
        *items("gravity", sign * GRAVITY),
    ]


def watch(scale=-1 / G):
    """An Apple Watch's items. With the app's standardisation on, `scale` is 1."""
    stems = {
        "rotationRate": SENSOR.gyro_rads,
        "gravity": scale * GRAVITY,
        "acceleration": scale * LINEAR,
    }
    names = [stem + axis for stem in stems for axis in "XYZ"]
    rows = np.hstack(list(stems.values())).tolist()
    return [
        item | {"values": dict(zip(names, row, strict=True))}
        for item, row in zip(items("wrist motion", GRAVITY), rows, strict=True)
    ]


def messages(payload, session="a-session"):
    """A second of readings in each, and where the phone is."""
    payload = sorted(payload, key=lambda item: item["time"])
    place = {"name": "location", "time": START_NS, "values": {"latitude": 48.401234}}
    return [
        {"messageId": n, "sessionId": session, "deviceId": "a-device", "payload": [*part, place]}
        for n, part in groupby(payload, lambda item: (item["time"] - START_NS) // 10**9)
    ]


class App:
    def __init__(self, browser, push_url):
        self.browser, self.path = browser, push_url.partition("/api/v1")[2]

    async def push(self, bodies, **query):
        for body in bodies:
            status, answer = await self.browser.request("POST", self.path, json=body, params=query)
            assert status == 200, answer

    async def settled(self, count=1):
        while True:
            listed = (await self.browser.get("/recordings"))["items"]
            if len(listed) >= count and all(
                r["state"] not in ("receiving", "queued") for r in listed
            ):
                return [await self.browser.get(f"/recordings/{r['id']}") for r in listed]
            await asyncio.sleep(0.05)

    async def samples(self, recording, placement):
        path = f"/api/v1/recordings/{recording['id']}/samples?placement={placement}"
        return read(await (await self.browser.http.get(path)).read())


@pytest.fixture
async def app(own_server):
    service, browser, _ = await own_server(push_silence_s=0.5)
    patient = await service.database.read(patients.require, "P-1")
    return App(browser, (await service.database.write(links.issue, patient, "")).push_url)


@pytest.mark.parametrize(
    ("payload", "query", "placement", "warnings"),
    [
        (lambda: phone(1) + items("totalacceleration", SENSOR.accel_ms2), {}, "hand", []),
        (lambda: phone(-1), {}, "hand", ["signs-assumed"]),
        (
            lambda: phone(-1) + items("accelerometeruncalibrated", -SENSOR.accel_ms2 / G),
            {"placement": "wrist"},
            "forearm",
            [],
        ),
        (lambda: phone(1), {"signs": "standard"}, "hand", []),
        (lambda: phone(1), {"side": "left"}, "hand", ["signs-assumed"]),
        (watch, {}, "forearm", []),
        (lambda: watch(1), {}, "forearm", []),
        (lambda: phone(1) + watch(1), {}, "hand", ["sensor-unused"]),
    ],
    ids=[
        *("Android", "iPhone", "iPhone, raw too", "standardised", "told by the side", "watch"),
        *("standardised watch", "phone beside a standardised watch"),
    ],
)
@pytest.mark.slow
async def test_shuffled_and_repeated_messages_give_the_recording(
    app, tmp_path, payload, query, placement, warnings
):
    bodies = messages(payload())
    bodies += bodies[::3]
    random.Random(1).shuffle(bodies)
    await app.push(bodies, task=TASK, **query)
    [recording] = await app.settled()
    assessment = recording["assessment"]
    assert (recording["side"], recording["score"]) == ("left", EXPECTED.score)
    assert (recording["recorded_at"], assessment["samples"]) == (
        "2026-03-02T08:15:00Z",
        len(SENSOR) * len(recording["placements"]),
    )
    assert [warning["code"] for warning in assessment["warnings"]] == warnings
    stored = await app.samples(recording, placement)
    assert_allclose(stored.accel_ms2, SENSOR.accel_ms2, atol=1e-4)
    assert (stored.mag_ut is None) == all(item["name"] != "magnetometer" for item in payload())

    kept = b"".join(path.read_bytes() for path in (tmp_path / "data").iterdir())
    secrets = [b"a-device", b"a-session", b"48.401234", np.float32(48.401234).tobytes()]
    assert [secret for secret in secrets if secret in kept] == []


async def test_sensors_on_clocks_of_their_own_and_a_stray_first_sample(app):
    later = (SENSOR.accel_ms2[:-1] + SENSOR.accel_ms2[1:]) / 2
    half_step_ns = round(5e8 * np.median(np.diff(SENSOR.time_s)))
    accel = items("totalacceleration", np.vstack([later, later[-1:]]), half_step_ns)
    bodies = messages(items("gyroscope", SENSOR.gyro_rads) + accel)
    bodies[0]["payload"].append(accel[0] | {"time": START_NS - 328_883 * 10**9})
    await app.push(bodies, task=TASK)
    [recording] = await app.settled()
    assert (recording["side"], recording["score"]) == ("left", EXPECTED.score)
    assert recording["recorded_at"] == "2026-03-02T08:15:00Z"


async def test_a_late_watch_joins_its_recording_and_a_later_take_is_a_new_one(app):
    await app.push(messages(phone(-1)), task=TASK)
    await app.settled()
    await app.push(messages(watch()), task=TASK)
    [recording] = await app.settled()
    assert (recording["placements"], recording["score"]) == (["hand", "forearm"], EXPECTED.score)

    await app.push(messages(items("gyroscope", SENSOR.gyro_rads, 600 * 10**9)), task=TASK)
    assert len(await app.settled(2)) == 2


def stretch(start_s, length_s):
    """One message with a gyroscope's readings at 10 Hz."""
    times_ns = range(start_s * 10**9, (start_s + length_s) * 10**9, 10**8)
    payload = [{"name": "gyroscope", "time": START_NS + t, "values": XYZ} for t in times_ns]
    return {"sessionId": "a-session", "payload": payload}


@pytest.mark.parametrize(
    ("length_s", "order", "task"),
    [(60, (0, 1, 2, 1), TASK), (200, (1, 0, 2), "daily-wear"), (60, (2, 0, 1, 0), TASK)],
    ids=["a minute each", "minutes each", "the middle one last"],
)
async def test_contiguous_messages_make_one_recording_however_late_each_comes(
    app, length_s, order, task
):
    for number in order:
        await app.push([stretch(number * length_s, length_s)], task=task, placement="forearm")
        recordings = await app.settled()
    [recording] = recordings
    assert recording["recorded_at"] == "2026-03-02T08:15:00Z"
    assert len(await app.samples(recording, "forearm")) == 3 * length_s * 10


async def test_a_message_with_a_pause_is_continued_by_the_next(app):
    paused = stretch(0, 40)
    paused["payload"] += stretch(200, 20)["payload"]
    for message in (paused, stretch(220, 60)):
        await app.push([message])
        recordings = await app.settled()
    assert len(recordings) == 1


async def test_a_rated_recording_is_not_merged_into_another(app):
    await app.push([stretch(-120, 60)], task=TASK)
    await app.settled()
    await app.push(messages(phone(-1)), task=TASK)
    rated, _ = await app.settled(2)
    rating = {"score": 1, "machine_hidden": False}
    await app.browser.do("POST", f"/recordings/{rated['id']}/ratings", **rating)
    await app.push([stretch(-60, 60)], task=TASK)
    [merged] = await app.settled()
    assert merged["id"] == rated["id"]
    assert len((await app.browser.get(f"/recordings/{rated['id']}/ratings"))["items"]) == 1


async def test_without_a_task_it_is_kept_as_daily_wear_in_parts(app):
    for minute in (0, 10, 20):
        await app.push(messages(items("gyroscope", SENSOR.gyro_rads, minute * 60 * 10**9)))
    parts = await app.settled(2)
    assert {(part["task"], part["state"], part["score"]) for part in parts} == {
        ("daily-wear", "kept", None)
    }
    assert sum([len(await app.samples(part, "forearm")) for part in parts]) == 3 * len(SENSOR)


async def test_daily_wear_is_measured_from_pushed_acceleration_alone(app):
    payload = [
        {"name": "totalacceleration", "time": START_NS + n * 20_000_000}
        | {"values": {"x": np.sin(2 * np.pi * 5 * n / 50), "y": 0, "z": G}}
        for n in range(1000)
    ]
    await app.push(messages(payload))
    [part] = await app.settled()
    [own] = (await app.browser.get(f"/patients/{part['patient']}/wear"))["rounds"]
    assert (own["round"]["instrument"], own["round"]["tremor_time_pct"]) == ("accelerometer", 100)


@pytest.mark.slow
async def test_what_was_answered_before_a_kill_is_analysed_after_it(tmp_path, new_browser):
    with ServerProcess(tmp_path / "data", push_silence_s=2) as server:
        browser = await new_browser(server.url).follow(server.new_sign_in_link())
        app = App(browser, server.add_patient("P-1").push_url)
        await app.push(messages(phone(-1)), task=TASK)
        server.kill()
        server.start()
        [recording] = await app.settled()
        assert recording["assessment"]["samples"] == len(SENSOR)


def with_item(**item):
    return json.dumps({"sessionId": "s", "payload": [{"name": "gyroscope", **item}]})


XYZ = {"x": 1, "y": 2, "z": 3}


@pytest.mark.parametrize(
    ("body", "query", "status"),
    [
        ('{"messageId": 0, "sessionId": "s", "payload": [{"name": "test"}]}', "", 200),
        (with_item(time=START_NS, values=XYZ | {"x": None}), "", 200),
        ("", "", 400),
        ("[1, 2]", "", 400),
        ('{"sessionId": "s"}', "", 400),
        (with_item(values=XYZ), "", 400),
        (with_item(time=START_NS // 10**6, values=XYZ), "", 400),
        (with_item(time=1e300, values=XYZ), "", 400),
        (with_item(time=START_NS, values=[1, 2, 3]), "", 400),
        (with_item(time=START_NS, values={"x": 1}), "", 400),
        (with_item(time=START_NS, values=XYZ | {"x": "fast"}), "", 400),
        (with_item(time=START_NS, values=XYZ), "?task=juggling", 400),
        (with_item(time=START_NS, values=XYZ), "?side=both", 400),
        (with_item(time=START_NS, values=XYZ), "?tsk=a", 400),
        (with_item(time=START_NS, values=XYZ), "x", 401),
        pytest.param(" " * (8 * 2**20 + 1), "", 413, id="too large"),
    ],
)
async def test_a_test_is_welcomed_and_a_wrong_request_refused_and_neither_is_stored(
    clinician, patient, body, query, status
):
    path = patient.push_url.partition("/api/v1")[2] + query
    assert (await clinician.request("POST", path, data=body))[0] == status
    assert (await clinician.get("/recordings", patient=patient.code))["items"] == []


async def test_a_link_s_token_does_not_push(anonymous, patient):
    assert (await anonymous.request("POST", f"/push/{patient.link.partition('#')[2]}", json={}))[
        0
    ] == 401


async def test_the_clinic_sees_pushes_with_a_revoked_token_and_the_app_learns_nothing(
    server, clinician, anonymous, patient
):
    own, message = f"/patients/{patient.code}", stretch(0, 1)

    async def push(url):
        return await anonymous.request("POST", url.partition("/api/v1")[2], json=message)

    async def refused_at():
        [listed] = (await clinician.get("/patients", search=patient.code))["items"]
        assert listed["attention"] == (await clinician.get(own))["attention"]
        return listed["attention"].get("refused_push_at")

    await clinician.do("POST", f"{own}/link")
    unknown = await push(patient.push_url + "x")
    assert unknown[0] == 401
    assert await push("/api/v1/push/" + patient.link.partition("#")[2]) == unknown
    assert await refused_at() is None

    assert await push(patient.push_url) == unknown
    first = await refused_at()
    assert first is not None
    await push(patient.push_url)
    assert await refused_at() == first  # The store is not written for each message.
    assert (await clinician.get("/recordings", patient=patient.code))["items"] == []

    await clinician.do("PUT", f"{own}/review", as_of=(await clinician.get(own))["as_of"])
    assert await refused_at() is None
    await push(patient.push_url)
    assert await refused_at() > first


async def test_only_the_first_push_with_a_revoked_token_takes_the_writer(own_server, monkeypatch):
    service, browser, _ = await own_server()
    revoked = (await browser.do("POST", "/patients/P-1/link"))["push_url"].rpartition("/")[2]
    await browser.do("DELETE", "/patients/P-1/link")
    write, writers = service.database.write, []

    async def spy(query, *arguments, **options):
        writers.append(getattr(query, "__module__", None))
        return await write(query, *arguments, **options)

    monkeypatch.setattr(service.database, "write", spy)
    for tokens, writes in ((range(5), 0), ([revoked] * 5, 1)):
        for token in tokens:
            assert (await browser.request("POST", f"/push/{token}", json={}))[0] == 401
        assert writers.count(links.__name__) == writes


@pytest.mark.parametrize("year", [2001, 2090])
async def test_a_wrong_date_is_replaced_by_the_time_of_arrival(app, year):
    by_ns = (year - 2026) * 365 * 86400 * 10**9
    bodies = messages(phone(1))
    for item in (item for body in bodies for item in body["payload"]):
        item["time"] += by_ns
    await app.push(bodies, task=TASK)
    [recording] = await app.settled()
    age = datetime.now(UTC) - datetime.fromisoformat(recording["recorded_at"])
    assert timedelta() < age < timedelta(minutes=5)


async def test_a_push_takes_the_utc_offset_of_the_patient_s_other_recordings(app):
    await app.browser.upload("P-1", recorded_at="2026-03-01T09:00+05:45")
    await app.push(messages(phone(1)), task=TASK)
    assert [each["utc_offset_min"] for each in await app.settled(2)] == [345, 345]
    day = await app.browser.get("/patients/P-1/wear", day="2026-03-02")
    assert [round(each["at_s"]) for each in day["tasks"]] == [14 * 3600]
