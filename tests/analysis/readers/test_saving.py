"""A file reads the same in any encoding or CSV dialect, and an unreadable one says why."""

import csv
import gzip
import io
import re

import numpy as np
import pytest

from kinetar import InputError, read
from tests.support.exports import EXPORTS
from tests.support.writers import (
    ACCEL,
    GYRO,
    TIME_S,
    assert_matches_recording,
    save,
    table,
    workbook,
)

_NUMBER = re.compile(r"\s*-?\d+(\.\d+)?(e[-+]?\d+)?\s*", re.IGNORECASE)


def resave_cells(change, delimiter=","):
    def resave(text):
        saved = io.StringIO()
        lines = csv.reader(io.StringIO(text), delimiter="\t" if "\t" in text else ",")
        csv.writer(saved, delimiter=delimiter).writerows(map(change, row) for row in lines)
        return saved.getvalue()

    return resave


def decimal_comma(cell):
    return cell.replace(".", ",") if _NUMBER.fullmatch(cell) else cell


def round_long_number(cell):
    return f"{float(cell):.5E}" if cell.isdigit() and len(cell) > 11 else cell


SAVED_AS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "title in a code page": lambda text: f"Übung 3; 1,5 m\n\n{text}".encode("cp1252"),
    "another code page": lambda text: text.encode("mac_roman", errors="replace"),
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "mac lines": lambda text: text.replace("\n", "\r"),
    "capitals": str.upper,
    "spaces": resave_cells(lambda cell: f" {cell} "),
    "empty rows": lambda text: text.replace("\n", "\n\n"),
    "semicolons and decimal commas": resave_cells(decimal_comma, ";"),
    "quoted decimal commas": resave_cells(decimal_comma),
    "tabs": resave_cells(str, "\t"),
    "long numbers rounded": resave_cells(round_long_number),
    "header again": lambda text: text.rstrip("\n") + "\n" + text.split("\n")[0] + "\n",
}
CASES = [
    "plain",
    "sensor-logger iOS",
    "phyphox comma",
    "physics-toolbox iOS",
    "sensorlog",
    "movella-dot increments",
    "metamotion",
    "shimmer dated",
    "witmotion app",
    "x-io microseconds",
    "table with brackets",
    "table with a row of units",
]


@pytest.mark.parametrize("how", SAVED_AS)
def test_every_format_reads_the_same_however_it_was_saved(how, tmp_path):
    for case in CASES:
        files = {name: SAVED_AS[how](text) for name, text in EXPORTS[case].items()}
        assert_matches_recording(sensor := read(save(files, tmp_path / case)))
        assert sensor.caveats == (), case


def test_two_files_stay_aligned_when_the_epoch_of_one_is_rounded(tmp_path):
    (name, accel), gyro = EXPORTS["metamotion"].items()
    files = dict([(name, SAVED_AS["long numbers rounded"](accel)), gyro])
    assert_matches_recording(read(save(files, tmp_path)))


def test_csv_saved_as_a_workbook_reads_the_same(tmp_path):
    for case in ("plain", "sensor-logger iOS", "movella-dot increments"):
        files = {}
        for name, text in EXPORTS[case].items():
            lines = [line.split(",") for line in text.splitlines()]
            cells = [[float(c) if _NUMBER.fullmatch(c) else c for c in line] for line in lines]
            files[name.replace(".csv", ".xlsx")] = workbook({name[:-4]: cells})
        assert_matches_recording(read(save(files, tmp_path / case)))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["0.5;1,234", "0.75;1.5"], [1234, 1.5]),
        (["0,5;1.234", "0,75;1,5"], [1234, 1.5]),
        (["0,5;1,234", "0,75;1.234,5"], [1.234, 1234.5]),
        (["0;1.234", "1;\N{MINUS SIGN}1 234.5"], [1.234, -1234.5]),
    ],
)
def test_other_cells_decide_between_decimal_mark_and_thousands_separator(rows, expected):
    text = "t;mx;my;mz;gx;gy;gz\n" + "".join(f"{row};0;0;0;0;0\n" for row in rows)
    assert read(text.encode()).mag_ut[:, 0].tolist() == pytest.approx(expected)


def test_an_empty_cell_blanks_only_its_triple_and_a_truncated_line_only_its_row():
    sensor = read(b"n,t,ax,ay,az,gx,gy,gz\n#REF!,0,0,0,9.75,,0,0\n2,0.5,0,0,9.75,1,0,0\n3,1,0,")
    assert np.isnan(sensor.gyro_rads[:, 1]).tolist() == [True, False, True]
    assert np.isnan(sensor.accel_ms2[:, 0]).tolist() == [False, False, True]


def test_a_corrupted_device_name_does_not_create_another_device():
    text = EXPORTS["witmotion app"]["a.txt"].replace("WT(", "W\0(", 1)
    assert_matches_recording(read(text.encode()))


def test_multiline_cells_and_line_numbers_are_correct_across_blocks():
    times_s = np.arange(20 * len(TIME_S)) * 0.02
    columns = (times_s, np.tile(ACCEL, (20, 1)), np.tile(GYRO, (20, 1)))
    text = table("t|a{}|g{}|note", *columns, '"one\ntwo"')
    assert len(read(text.encode())) == len(times_s)
    with pytest.raises(InputError, match=f"Line {2 * len(times_s) + 2} has 'x'"):
        read(f"{text}999,x,0,0,0,0,0\n".encode())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"t,gx,gy,gz\n", "no samples"),
        (b"dear doctor", "No table"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" * 9, "an image"),
        (b"time,x,y,z\n0,1,2,3\n", "name them with --accel and --gyro, from 'time', 'x'"),
        (b"t,gx,gy\n0,1,2\n", "gz is missing"),
        (b"t,gx,gy,gz\n0,1,2,\n1,1,2,\n", "gz is empty"),
        (b"t,gx,gy,gz\n0,1,2,3\n1,a,b,c\n", "Line 3 has 'a'"),
        (b"t,mx,my,mz\n0,1,2,3\n", "an accelerometer or a gyroscope"),
        (b"t,gx,gy,gz,gx\n0,1,2,3,4\n", "gx appears twice"),
        (b"t,gx,gy,gz\n0,1,2,3\n1,1,two,3\n", "Line 3 has 'two' in the column gy"),
        (b"t,gx,gy,gz\n0,5,1,5,2,5,3,5\n", "Line 2 has more cells"),
        (b't,gx,gy,gz,n\n0,1,2,3,"a\n1,1,2,3,b\n', "Line 2 opens a quotation"),
        (gzip.compress(b"t,gx,gy,gz\n0,1,2,3\n", mtime=0)[:-9], "cut short"),
        (b"PK\x03\x04archive", "cut short"),
        (b"\xd0\xcf\x11\xe0workbook", "workbook is damaged"),
        (b'[{"sensor": "Gyroscope", "x', "JSON is damaged"),
    ],
)
def test_the_error_for_a_bad_file_gives_its_name_and_the_cause(content, cause):
    with pytest.raises(InputError, match=f"^visit.csv: .*{cause}"):
        read(content, name="visit.csv")


def test_a_missing_file_an_empty_folder_and_a_bad_member_are_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: No such file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="No file in it holds"):
        read(tmp_path)
    files = EXPORTS["sensor-logger iOS"]
    with pytest.raises(InputError, match=r": Gravity\.csv: Line \d+ has 'x'"):
        read(save(files | {"Gravity.csv": files["Gravity.csv"] + "1,2,3,x,5"}, tmp_path))
