"""A damaged file gives a result or a one-line error, and an oversized one is rejected early."""

import gzip
import json
from dataclasses import asdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinetar import InputError, ReadOptions, read, read_all
from kinetar.readers.summary import summarise
from kinetar.readers.tables import limits
from kinetar.readers.tables.containers import NamedBytes
from tests.support.exports import EXPORTS
from tests.support.writers import assert_matches_recording, save, workbook, zipped

PLAIN = EXPORTS["plain"]["a.csv"]
_TOKENS = [
    *b'\0 \n , ; \t " . - e 0 1e308 -1e308 1e-320 nan inf x : [ { \xff 99:99'.split(b" "),
    b"",
]
_EDITS = st.lists(
    st.tuples(
        st.integers(0, 400) | st.integers(0, 10**6),
        st.sampled_from([0, 1, 2, 9, 200, 10**6]),
        st.sampled_from(_TOKENS) | st.binary(max_size=8),
    ),
    min_size=1,
    max_size=4,
)
_COLUMNS = st.none() | st.permutations("12345").map(lambda order: tuple(order[:3]))
_OPTIONS = st.just(ReadOptions()) | st.builds(
    ReadOptions,
    device=st.none(),
    time=st.sampled_from([None, "1", "2"]),
    rate_hz=st.none(),
    accel=_COLUMNS,
    gyro=_COLUMNS,
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=600)
@given(st.sampled_from(sorted(EXPORTS)), st.integers(0, 5), _EDITS, _OPTIONS)
def test_damage_never_ends_in_a_traceback(case, file_index, edits, options):
    files = [
        NamedBytes(
            name, bytearray(content[:6000].encode() if isinstance(content, str) else content)
        )
        for name, content in EXPORTS[case].items()
    ]
    content = files[file_index % len(files)].content
    for position, length, replacement in edits:
        start = position % (len(content) + 1)
        content[start : start + length] = replacement
    try:
        outcome = json.dumps(asdict(summarise(read_all(files, options=options))), allow_nan=False)
    except InputError as error:
        outcome = str(error)
    assert len(outcome.splitlines()) == 1


def nested_zip(depth):
    return zipped({"inner.zip": nested_zip(depth - 1)} if depth > 1 else {"a.csv": PLAIN})


_ROWS = b"t,gx,gy,gz\n" + b"0,1,2,3\n" * 2**22
OVERSIZED = {
    "zip bomb": (lambda: zipped({"a.csv": _ROWS}), "200 times its size"),
    "gzip bomb": (lambda: gzip.compress(_ROWS), "200 times its size"),
    "members": (lambda: zipped({f"{n}.csv": "" for n in range(10_001)}), "10,000 files"),
    "nesting": (lambda: nested_zip(4), "3 archives"),
    "nested gzip": (
        lambda: gzip.compress(gzip.compress(gzip.compress(nested_zip(1)))),
        "3 archives",
    ),
    "a line": (lambda: b"t,gx,gy,gz\n" + b"1," * 10**6, "characters in a line"),
    "nested JSON": (lambda: b'[{"a":' + b"[" * 10**6, "no list of records"),
    "sensors": (
        lambda: (
            b"device,t (s),gx (dps),gy (dps),gz (dps)\n"
            + b"".join(b"d%d,0,1,2,3\n" % number for number in range(65))
        ),
        "64 sensors",
    ),
}


@pytest.mark.parametrize(("make", "cause"), OVERSIZED.values(), ids=OVERSIZED)
def test_oversized_input_is_rejected_with_the_limit_in_the_message(make, cause):
    with pytest.raises(InputError, match=cause):
        read(make())


def test_the_deepest_nesting_that_is_allowed_is_read():
    assert_matches_recording(read(nested_zip(3)))
    assert_matches_recording(read(gzip.compress(gzip.compress(PLAIN.encode()))))


def test_an_oversized_file_is_rejected_without_being_read(tmp_path):
    with (path := tmp_path / "sparse.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="more than 32,768 MiB"):
        read(path)


@pytest.mark.parametrize(
    ("limit", "files"),
    [
        ("MAX_TOTAL_BYTES", {"a.zip": zipped({"a.csv": PLAIN, "b.csv": PLAIN})}),
        ("MAX_FILE_BYTES", {"a.gz": gzip.compress(2 * PLAIN.encode())}),
        ("MAX_HELD_BYTES", {"a.xlsx": workbook({"a": [[PLAIN[:30000]]] * 9})}),
        ("MAX_HELD_BYTES", EXPORTS["sensor-logger JSON"]),
    ],
    ids=["in all", "unpacked", "workbook", "JSON"],
)
def test_size_limits_apply_after_decompression(limit, files, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, limit, len(PLAIN) * 3 // 2)
    with pytest.raises(InputError, match="holds more than"):
        read(save(files, tmp_path))


def test_paths_in_an_archive_are_never_written_to_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hidden = {"__MACOSX/._a.csv": b"\0\5\26\7" * 9}
    assert_matches_recording(read(zipped({"../../a.csv": PLAIN, **hidden})))
    assert list(tmp_path.parent.glob("a.csv")) == list(tmp_path.iterdir()) == []


def test_a_lone_line_of_numbers_and_units_is_refused():
    with pytest.raises(InputError):
        read(b"1,2,3,g,g,g\n")
