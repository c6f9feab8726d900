"""Real files of research wearables, and small files that are easily misread, against indexes."""

import csv
import json
import re
import shlex
from contextlib import chdir

import numpy as np
import pytest
from typer.testing import CliRunner

from kinetar import read
from kinetar_server.cli import app

FIGURES = ("duration_s", "accel_median_ms2", "gyro_max_rads", "samples")


def index(folder):
    with (folder / "index.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def run(*arguments):
    """Return the JSON that a command prints. That of a refusal has the field `error`."""
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def test_each_wearables_file_matches_its_index(shared_data, figures):
    cases, misses, worst = index(shared_data / "wearables"), [], 0.0
    for case in cases:
        result = run("inspect", shared_data / "wearables" / case["file"])
        if "error" in result or not result["sensors"][0]["gravity"]:
            misses.append((case["file"], result))
            continue
        for name in filter(case.get, FIGURES):
            # The index rounds its figures, which matters for a file of three rows.
            found = round(result["sensors"][0][name] or 0, len(case[name].partition(".")[2]))
            worst = max(worst, error := abs(found / float(case[name]) - 1))
            misses += [(case["file"], name, found)] if error > 0.05 else []
    assert not misses
    figures |= {"wearables": len(cases), "wearables_pct": 100 * worst}


def test_a_gt3x_file_has_the_samples_of_its_makers_csv_export(shared_data):
    sensor = read(shared_data / "wearables/ag.gt3x")
    exported_g = np.loadtxt(shared_data / "wearables/ag_raw.csv.gz", delimiter=",", skiprows=11)
    rows = np.round(100 * (sensor.time_s - sensor.time_s[0])).astype(int)
    assert len(rows) > 30_000
    assert np.abs(sensor.accel_ms2 / 9.80665 - exported_g[rows]).max() < 0.00051


def is_ten_seconds(result, _):
    [sensor] = result["sensors"]
    found = (sensor["duration_s"], sensor["rate_hz"], sensor["accel_median_ms2"])
    return sensor["gravity"] and found == pytest.approx((10, 100, 10), rel=0.02)


def is_the_tremor(result, path):
    """Check for 100 Hz, and for a tremor of 2 cm from peak to peak at 5 Hz."""
    is_right = result["sensors"][0]["rate_hz"] == pytest.approx(100, rel=0.02)
    return is_right and has_two_centimetres(run("analyze", path, "--task", "rest-tremor"))


def has_two_centimetres(result):
    measures = result["measures"]
    found = (measures["tremor_amplitude_cm"], measures["tremor_hz"])
    return found == pytest.approx((2, 5), rel=0.05)


def has_the_tremors_acceleration(result, path):
    """Check the samples, because the analysis leaves out acceleration without gravity."""
    peak_ms2 = np.sqrt(2 * read(path).accel_ms2.var(axis=0).sum())
    amplitude_cm = 200 * peak_ms2 / (2 * np.pi * 5) ** 2
    tremor_hz = run("analyze", path, "--task", "rest-tremor")["measures"]["tremor_hz"]
    found = (result["sensors"][0]["rate_hz"], tremor_hz, amplitude_cm)
    return found == pytest.approx((100, 5, 2), rel=0.05)


def refuses(words):
    return lambda result, _: re.search(words, result.get("error") or result.get("unscored") or "")


def follows_each_clock(result, path):
    [sensor] = run("inspect", path)["sensors"]
    is_right = (sensor["duration_s"], sensor["rate_hz"]) == pytest.approx((32, 150), rel=0.02)
    return is_right and has_two_centimetres(result) and result["score"] == 2


def keeps_lost_packets(_, path):
    result = run("analyze", path, "--task", "pronation-supination")
    return "gaps" in codes(result) and result["measures"]["frequency_hz"] == pytest.approx(
        2.18, rel=0.02
    )


def keeps_the_order(result, path):
    duration_s = run("inspect", path)["sensors"][0]["duration_s"]
    return "summer-time" in codes(result) and duration_s == pytest.approx(400, rel=0.01)


def has_figures(**expected):
    return lambda result, _: (
        {name: result["sensors"][0][name] for name in expected} == pytest.approx(expected, rel=0.02)
    )


def counts_are_not_taken_for_g(result, path):
    is_read = has_figures(accel_median_ms2=9.8, rate_hz=32)
    return ("error" in result or is_read(result, path)) and is_read(run("inspect", path), path)


CHECKS = {
    "small-tremor-in-degrees": refuses("deg|°/s"),
    "delsys-emg-clock": follows_each_clock,
    "clocks-go-back": keeps_the_order,
    "xsens-lost-packets": keeps_lost_packets,
    "xsens-sample-time-fine": has_figures(rate_hz=100, duration_s=9.99),
    "empatica-e4-counts": counts_are_not_taken_for_g,
    "capital-headings": is_ten_seconds,
    "sensor-logger-all-empty": refuses("empty"),
    "gyro-57-times-small": refuses("57 times too small"),
    "pads-headerless": has_the_tremors_acceleration,
    "matlab": refuses("MATLAB"),
}
CHECKS_BY_RESULT = {
    "Read: 10 s, 100 Hz, gravity, median 10.0 m/s2": is_ten_seconds,
    "Read: 100 Hz, a tremor of 2 cm at 5 Hz": is_the_tremor,
}


def test_each_easily_misread_file_gives_its_right_result(shared_data, figures):
    cases, misses = index(shared_data / "file-faults"), {}
    for case in cases:
        name, arguments = case["case"], shlex.split(case["command"])[1:]
        check = CHECKS.get(name) or CHECKS_BY_RESULT[case["the right result"].partition(";")[0]]
        with chdir(shared_data / "file-faults" / name):
            result = run(*arguments)
            try:
                is_right = check(result, next(a for a in arguments[1:] if not a.startswith("--")))
            except KeyError:  # A refusal has no figures.
                is_right = False
        misses |= {} if is_right else {name: str(result)[:400]}
    assert not misses
    figures["file_faults"] = len(cases)
