"""Simulated wear and tasks of patients whose UTC offset changes, by travel or summer time."""

import io
import json
from datetime import UTC, datetime, timedelta
from itertools import count
from zipfile import ZipFile

import pytest

from kinetar_server.wear.dataset import build_dataset
from tests.server.exports.test_research_exports import exported, rows
from tests.server.wear.test_wear import DAY, as_file, measured, upload
from tests.support.history import history_of
from tests.support.wear import worn

SUMMER_TIME_ENDS = "2025-10-26"
_SEEDS = count()


def one_round():
    return worn(50, 30, rate_hz=32, seed=next(_SEEDS))[0]


def hours(day) -> list[float]:
    return [each["round"]["start_s"] / 3600 for each in day["rounds"]]


def add_tasks(server, code, *times):
    with history_of(server, code) as history:
        for time in times:
            history.add_recording(datetime.fromisoformat(time), 1.0)


async def test_a_task_with_another_offset_does_not_move_the_day_s_wear(server, clinician, patient):
    await upload(clinician, patient.code, f"{DAY}T08:00+02:00", one_round())
    add_tasks(server, patient.code, f"{DAY}T15:00Z")
    totals = f"/patients/{patient.code}/motor-totals"
    await clinician.do("POST", totals, day=DAY, time="08:05", total=30)
    day = await measured(clinician, patient.code)
    assert (day["day"], hours(day), day["warnings"]) == (DAY, [8], [])
    assert [each["at_s"] / 3600 for each in day["tasks"] + day["answers"]] == [15, 15]
    assert [each["at"] for each in day["totals"]] == [f"{DAY}T08:05:00+02:00"]


async def test_a_traveller_s_wear_lies_on_the_days_and_hours_of_their_clock(clinician, patient):
    for began in ("02T00:30+09:00", "02T23:30-08:00", "03T12:00-08:00", "09T00:15+13:00"):
        await upload(clinician, patient.code, f"2026-03-{began}", one_round())
    first, second, last = [
        await measured(clinician, patient.code, **query)
        for query in ({"day": DAY}, {"day": "2026-03-03"}, {})
    ]
    assert [hours(each) for each in (first, second, last)] == [[0.5, 23.5], [12], [0.25]]
    assert [(each["earlier"], each["later"]) for each in (first, second, last)] == [
        (None, "2026-03-03"),
        (DAY, "2026-03-09"),
        ("2026-03-03", None),
    ]
    assert [each["code"] for each in first["warnings"]] == ["clock-changed"]
    assert [(each["day"][-2:], each["hour"]) for each in second["week"]] == [
        ("02", 0),
        ("02", 23),
        ("03", 12),
    ]


async def test_the_hour_that_summer_time_repeats_is_no_duplicate(clinician, patient):
    for began in ("01:30+02:00", "02:30+02:00", "02:30+01:00", "23:30+01:00"):
        await upload(clinician, patient.code, f"{SUMMER_TIME_ENDS}T{began}", one_round())
    assert hours(await measured(clinician, patient.code)) == [1.5, 2.5, 2.5, 23.5]


async def test_one_upload_follows_summer_time_in_its_time_zone(clinician, patient):
    files = {"forearm": as_file(worn(50, 1080, rate_hz=25)[0])}
    fields = {"task": "daily-wear", "recorded_at": "2026-03-29T01:45+01:00"}
    status, refusal = await clinician.upload(patient.code, files, time_zone="Europe", **fields)
    assert (status, "Europe/Berlin" in refusal["message"]) == (400, True)
    await clinician.upload(patient.code, files, time_zone="Europe/Berlin", **fields)
    assert hours(await measured(clinician, patient.code)) == [1.75, 1.8, 1.85, 1.9, 1.95, 3]


async def test_a_total_entered_before_any_wear_keeps_its_time_and_finds_its_round(
    server, admin, patient
):
    own = f"/patients/{patient.code}"
    await admin.do("PUT", f"{own}/consent", research=True)
    await admin.do("POST", f"{own}/motor-totals", day=DAY, time="08:05", total=131)
    await upload(admin, patient.code, f"{DAY}T08:00+05:45", one_round())
    day = await measured(admin, patient.code)
    with server.open_database() as database:
        totals = [exam.total for exam in database.read_blocking(build_dataset)[0].exams]
    await admin.do("PUT", f"{own}/consent", research=False)
    assert [each["at"] for each in day["totals"]] == [f"{DAY}T08:05:00+05:45"]
    assert 131 in totals


@pytest.mark.parametrize(
    ("times", "expected_hours"),
    [
        (["02:30+02:00", "02:10+01:00", "02:30+01:00", "09:00+01:00"], [2.5, 3 + 1 / 6, 3.5, 9]),
        (["01:30+01:00", "03:30+02:00", "09:00+02:00"], [1.5, 2.5, 9]),
        (["12:00+01:00", "10:00-05:00", "20:00-05:00"], [12, 16, 20]),
    ],
    ids=["summer time ends", "summer time starts", "a flight west"],
)
async def test_exports_keep_the_order_across_a_change_of_offset(
    server, admin, patient, times, expected_hours
):
    times = [f"{SUMMER_TIME_ENDS}T{time}" for time in times]
    add_tasks(server, patient.code, *reversed(times))
    await admin.do("PUT", f"/patients/{patient.code}/consent", research=True)
    tables, bids, fhir = [
        await exported(admin, format=kind, patient=patient.code) for kind in ("csv", "bids", "fhir")
    ]
    shifted = [row["shifted_time"] for row in rows(tables["recordings.csv"])]
    midnight = datetime.fromisoformat(shifted[0][:10])
    assert [
        (datetime.fromisoformat(each) - midnight) / timedelta(hours=1) for each in shifted
    ] == pytest.approx(expected_hours)
    scans = [row for name in bids if name.endswith("_scans.tsv") for row in rows(bids[name], "\t")]
    assert [row["acq_time"] for row in scans] == shifted
    resources = [entry["resource"] for entry in json.loads(fhir["bundle.json"])["entry"]]
    assert [each["effectiveDateTime"] for each in resources if "effectiveDateTime" in each] == [
        each + times[0][-6:] for each in shifted
    ]

    response = await admin.http.get(f"/api/v1/patients/{patient.code}/export")
    own = rows(ZipFile(io.BytesIO(await response.read())).read("recordings.csv"))
    assert [datetime.fromisoformat(row["recorded_at"]) for row in reversed(own)] == [
        datetime.fromisoformat(time).astimezone(UTC) for time in times
    ]
