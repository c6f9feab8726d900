"""Each task of the catalogue takes the same ways through the server."""

import asyncio
import json
from uuid import uuid4

import pytest

from kinetar import Side, assess
from kinetar.results import METHOD_VERSION
from kinetar.simulate import MARG, Tapping, Trembling, Turning, simulate
from kinetar.tasks import TASKS
from kinetar.tasks.tremor import TremorTask
from kinetar_server.relay.client import Relay
from kinetar_server.relay.link import Link
from kinetar_server.relay.schedule import schedule
from tests.server.clients import Phone, as_csv
from tests.support.recordings import plain_text


def impaired(task, *, severely=False):
    if task == "pronation-supination":
        movement = Turning(frequency_hz=1.2, side=Side.LEFT)
    elif isinstance(TASKS[task], TremorTask):
        movement = Trembling(task=task, amplitude_cm=5 if severely else 2)
    else:
        movement = Tapping(task=task, size=0.4, pace=0.7)
    return simulate(movement, device=MARG).recording


async def record(browser, patient, task, recording, **hello):
    phone = Phone(browser, patient.link, task=task, sensors=list(recording.sensors), **hello)
    batches = [departure.batch.payload for departure in schedule(recording)]
    await phone.connect()
    await phone.send(batches)
    await phone.socket.send_json({"type": "end", "batches": len(batches)})
    return (await phone.last_message())["assessment"]


@pytest.mark.parametrize("task", TASKS)
async def test_a_file_and_a_relay_score_as_the_library_does(clinician, patient, task):
    recording = TASKS[task].simulate(Side.LEFT, severity=0.8)
    files = {place: plain_text(sensor).encode() for place, sensor in recording.sensors.items()}
    facts = {name: str(v) for name in ("height_m", "support") if (v := getattr(recording, name))}
    _, uploaded = await clinician.upload(patient.code, files, task=task, side="left", **facts)
    relay = Relay(Link.parse(patient.link), recording, task, side=Side.LEFT, speed=1e9)

    expected = assess(recording, task, side="left")
    assert expected.score >= 1
    assert (await relay.run()).score_continuous == pytest.approx(
        expected.score_continuous, abs=0.01
    )
    assert uploaded["assessment"]["score_continuous"] == expected.score_continuous
    assert set(uploaded["assessment"]["measures"]) == {m.key for m in TASKS[task].measures}


@pytest.mark.parametrize(
    ("task", "joint"),
    [
        ("finger-tapping", "index1_L"),
        ("hand-movements", "little2_L"),
        ("toe-tapping", "foot_L"),
        ("leg-agility", "thigh_L"),
        ("rest-tremor", "forearm_L"),
        ("postural-tremor", "upperarm_L"),
        ("kinetic-tremor", "upperarm_L"),
    ],
)
async def test_a_stream_is_seen_live_on_the_task_s_joints(
    clinician, anonymous, patient, task, joint
):
    recording = impaired(task)
    phone = Phone(anonymous, patient.link, task=task, side="left", sensors=list(recording.sensors))
    await phone.connect()
    async with await clinician.watch(phone.id) as viewer, asyncio.timeout(60):
        await phone.send([departure.batch.payload for departure in schedule(recording)])
        messages = []
        while not isinstance(data := (await viewer.receive()).data, bytes):
            messages.append(json.loads(data))
    [layout] = [message for message in messages if message["type"] == "layout"]
    assert joint in layout["joints"]
    assert layout["measured"] == list(recording.sensors)


async def test_a_visit_sums_each_side_s_newest_scores(clinician, anonymous, patient):
    visit = str(uuid4())
    takes = [
        ("rest-tremor", "left", impaired("rest-tremor", severely=True)),
        ("rest-tremor", "left", impaired("rest-tremor")),
        ("leg-agility", "left", impaired("leg-agility")),
        ("postural-tremor", "right", impaired("postural-tremor", severely=True)),
        ("pronation-supination", "right", simulate(Trembling(duration_s=5)).recording),
    ]
    scores = [
        (await record(anonymous, patient, task, recording, side=side, visit=visit))["score"]
        for task, side, recording in takes
    ]
    assert scores == [3, 2, 2, 3, None]
    [shown] = (await clinician.get("/visits", patient=patient.code))["items"]
    versions = {"method_versions": [METHOD_VERSION]}
    assert shown["subtotals"] == [
        {"side": "right", "score": 3, "items": ["3.15"], **versions},
        {"side": "left", "score": 4, "items": ["3.8", "3.17"], **versions},
    ]


async def test_the_api_tells_what_a_task_is_and_not_how_it_is_analysed(clinician):
    tasks = (await clinician.get("/tasks"))["items"]
    assert [task["name"] for task in tasks] == list(TASKS)
    assert not {"engine", "pose", "evidence"} & set(tasks[0])


async def test_uploads_join_a_visit_and_a_leg_s_tremor_is_not_an_arm_s(clinician, patient):
    shaking, calm = (
        simulate(Trembling(amplitude_cm=cm), device=MARG).recording.sensors["forearm"]
        for cm in (2, 0)
    )
    fields = {"task": "rest-tremor", "side": "left", "visit": str(uuid4())}
    arms = [{"forearm": as_csv(shaking, slice(start, None))} for start in range(7)]
    for files in [*arms, {"thigh": as_csv(calm)}]:
        assert (await clinician.upload(patient.code, files, **fields))[0] == 201

    assert (await clinician.get(f"/patients/{patient.code}"))["attention"]["changes"] == []
    points = (await clinician.get(f"/patients/{patient.code}/course"))["points"]
    assert [point["limb"] for point in points] == [*["arm"] * 7, "leg"]
    [visit] = (await clinician.get("/visits", patient=patient.code))["items"]
    [left] = visit["subtotals"]
    assert (left["side"], left["score"], left["items"]) == ("left", 2, ["3.17", "3.17 leg"])
