"""The commands that work on files, as installed."""

import json
import subprocess
import sys

import numpy as np
import pytest

import kinetar as library
from kinetar.simulate import Turning, simulate
from tests.avatar_assets.gltf_tools import Glb
from tests.support.exports import EXPORTS, TWO_SENSORS
from tests.support.recordings import TASK, changed, plain_text
from tests.support.server import kinetar
from tests.support.writers import ACCEL, GYRO, TIME_S, assert_matches_recording, save, sensor_logger

SENSORS = simulate(Turning(halts=4), upper_arm=True).recording.sensors


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "turns.csv").write_text(plain_text(SENSORS["forearm"]))
    (tmp_path / "upper.csv").write_text(plain_text(SENSORS["upperarm"]))
    (tmp_path / "[bold]still.csv").write_text(plain_text(changed(SENSORS["forearm"], slice(90))))
    (tmp_path / "bad.csv").write_text("name,age\n")


def test_a_batch_goes_on_past_a_bad_file():
    run = kinetar("analyze", "turns.csv", "bad.csv", "[bold]still.csv", "--task", TASK, "--json")
    scored, bad, still = map(json.loads, run.stdout.splitlines())
    assert run.returncode == 1
    assert (scored["file"], scored["item"], scored["side"]) == ("turns.csv", "3.6", "right")
    assert (scored["score"], scored["scorer"], scored["unscored"]) == (2, "rules", None)
    assert scored["samples"] == len(SENSORS["forearm"])
    assert set(scored["phases"][0]) == {"name", "start_s", "end_s"}
    assert bad == {"file": "bad.csv", "error": run.stderr.strip()}
    assert (still["score"], "lay still" in still["unscored"]) == (None, True)


def test_the_report_for_people_and_no_score_is_no_failure():
    run = kinetar("analyze", "turns.csv", "[bold]still.csv", "--task", TASK)
    assert (run.returncode, run.stderr) == (0, "")
    for words in ("2 of 4", "4 interruptions", "Provisional", "[bold]still.csv", "lay still"):
        assert words in run.stdout


def test_further_sensors_and_a_sites_rules(tmp_path):
    (tmp_path / "rules.toml").write_text(f"[{TASK}]\ninterruptions = [1, 2, 3]")
    options = "--sensor upperarm=upper.csv --placement wrist --rules rules.toml --json"
    result = json.loads(kinetar("analyze", "turns.csv", "--task", TASK, *options.split()).stdout)
    assert (result["score"], result["samples"]) == (3, sum(map(len, SENSORS.values())))


@pytest.mark.parametrize(
    "arguments",
    [
        "--task juggling",
        f"--task {TASK} --side both",
        f"--task {TASK} --placement nose",
        f"--task {TASK} --sensor upper.csv",
        f"--task {TASK} --sensor forearm=upper.csv",
        f"turns.csv --task {TASK} --sensor upperarm=upper.csv",
    ],
)
def test_wrong_usage_exits_with_2(arguments):
    run = kinetar("analyze", "turns.csv", "--json", *arguments.split())
    assert (run.returncode, run.stdout) == (2, "")


def test_orient_writes_a_row_for_each_row():
    run = kinetar("orient", "turns.csv", "-o", "out.csv", "--filter", "madgwick", "--causal")
    rows = np.genfromtxt("out.csv", delimiter=",", names=True)
    assert (run.returncode, rows.dtype.names) == (0, ("t", "qw", "qx", "qy", "qz"))
    assert rows["t"].tolist() == SENSORS["forearm"].time_s.tolist()
    expected = library.orient(SENSORS["forearm"], filter="madgwick", causal=True).as_quat()
    found = np.column_stack([rows[name] for name in ("qx", "qy", "qz", "qw")])
    assert np.abs((found * expected).sum(axis=1)) == pytest.approx(1, abs=1e-6)


def test_animate_moves_the_given_side(tmp_path):
    run = kinetar("animate", "turns.csv", "--task", TASK, "--side", "left", "-o", "out.glb")
    assert run.returncode == 0
    assert "forearm_L" in Glb(tmp_path / "out.glb").tracks()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("orient turns.csv -o ./turns.csv", "the recording itself"),
        ("orient bad.csv -o out.csv", "No table"),
        (f"animate absent.csv --task {TASK} -o out.glb", "No such file"),
    ],
)
def test_unusable_input_is_one_line_and_harms_no_file(tmp_path, arguments, cause):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    run = kinetar(*arguments.split())
    [line] = run.stderr.splitlines()
    assert (run.returncode, cause in line) == (1, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_help_loads_no_heavy_library():
    probe = "import sys, kinetar_server.cli; print({'numpy', 'aiohttp'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "set()\n"


def test_every_public_name_is_there():
    assert [getattr(library, name).__name__ for name in library.__all__] == library.__all__


def test_inspect_describes_each_path_and_goes_on_past_a_bad_one(tmp_path):
    save(EXPORTS["metamotion"], tmp_path / "folder")
    run = kinetar("inspect", "bad.csv", "folder", "--json")
    bad, found = map(json.loads, run.stdout.splitlines())
    assert (run.returncode, set(bad)) == (1, {"file", "error"})
    assert found == {
        "file": "folder",
        "format": "metamotion",
        "warnings": [],
        "sensors": [
            {
                "name": "sensor-1",
                "samples": len(TIME_S),
                "duration_s": TIME_S[-1],
                "rate_hz": 50,
                "gravity": True,
                "accel_median_ms2": pytest.approx(9.8, abs=0.2),
                "gyro_max_rads": pytest.approx(np.linalg.norm(GYRO, axis=1).max(), abs=1e-3),
            }
        ],
    }


def test_convert_writes_the_samples_alone_and_keeps_the_lack_of_gravity(tmp_path):
    files = sensor_logger("android", Accelerometer=ACCEL, Gyroscope=GYRO)
    save(files, tmp_path)
    run = kinetar("convert", "Gyroscope.csv", "--with", "Accelerometer.csv", "-o", "out.csv.gz")
    assert (run.returncode, "lacks gravity" in run.stderr) == (0, True)
    export = library.read_all("out.csv.gz")
    assert (export.format, export.sensors["sensor-1"].caveats) == ("plain", ("no-gravity",))
    assert_matches_recording(export.sensors["sensor-1"])


def test_two_sensors_of_one_file_get_their_placements_and_a_wrong_unit_is_wrong_usage(tmp_path):
    save(TWO_SENSORS, tmp_path)
    both = ("analyze", "two.txt", "--task", TASK, "--device", 1, "--sensor", "upperarm=two.txt#2")
    assert json.loads(kinetar(*both, "--json").stdout)["samples"] == 2 * len(TIME_S)
    assert kinetar(*both, "--gyro-unit", "rpm").returncode == 2
