"""A damaged binary file gives a result or a one-line error, and needs little memory."""

import json
import re
import struct
import tracemalloc
from functools import reduce
from operator import xor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinetar import InputError, read_all
from kinetar.readers.summary import summarise
from tests.support import devices

_MAX_BYTES = 48 * 2**20
_TOKENS = [
    b"",
    b"\0" * 4,
    b"\xff" * 4,
    b"\xff\xff\xff\x7f",
    b"\xfe\xff\xff\xff\x07",
    b"\x1e",
    b"\n",
]
_TOKENS += [b"0", b"-1", b"99999999", b"1e308", b"1e-320", b"nan", b"null", b"[", b" " * 8]
_EDITS = st.lists(
    st.tuples(
        st.integers(-700, 1700) | st.integers(0, 10**6),
        st.sampled_from(["overwrite", "overwrite", "insert", "number", "cut"]),
        st.sampled_from(_TOKENS) | st.binary(max_size=8),
    ),
    min_size=1,
    max_size=4,
)
_CALIBRATION = {"isCalibrated": False, "calibrationMethod": 2}
_CALIBRATION |= {f"offset{axis}_25": 1 for axis in "XYZ"}
_CALIBRATION |= {f"sensitivity{a}{b}_25": 25600 * (a == b) for a in "XYZ" for b in "XYZ"}
SOURCES = {
    "ax3": {"a.cwa": devices.cwa(sectors=4)},
    "ax6": {"a.cwa": devices.cwa(0x92, sectors=4)},
    "geneactiv": {"a.bin": devices.geneactiv(2)},
    "gt3x": devices.gt3x_files() | {"calibration.json": json.dumps(_CALIBRATION).encode()},
    "old-gt3x": devices.old_gt3x_files(),
    "zipped-gt3x": {"a.gt3x": devices.archive(devices.gt3x_files())},
    "edf": {"a.edf": devices.edf(onsets_s=range(4))},
    "bdf": {"a.bdf": devices.edf(onsets_s=range(4), bits=24, variant="+D")},
    "tsdf": devices.tsdf_files(rows=100),
}


def damaged(content, edits):
    content = bytearray(content)
    for position, action, token in edits:
        start = position % (len(content) or 1)
        end = {"insert": start, "cut": len(content)}.get(action, start + len(token))
        if action == "number" and (number := re.compile(rb"-?\d[\d.]* *").search(content, start)):
            (start, end), token = number.span(), token.ljust(len(number[0]))
        content[start:end] = token
    return bytes(content)


def with_valid_checksums(name, content):
    """Repair the checksums, so that damaged fields reach the decoder."""
    content = bytearray(content)
    if name == "a.cwa":
        for start in range(1024, len(content) - 511, 512):
            total = sum(struct.unpack_from("<255H", content, start))
            struct.pack_into("<H", content, start + 510, -total % 2**16)
    start = 0
    while name == "log.bin" and start + 8 < len(content):
        end = start + 8 + struct.unpack_from("<H", content, start + 6)[0]
        content[end : end + 1] = [reduce(xor, content[start:end]) ^ 0xFF]
        start = end + 1
    return bytes(content)


def assert_ends_well(content, name):
    tracemalloc.start()
    try:
        message = repr(summarise(read_all(content, name=name)))
    except InputError as error:
        message = str(error)
    finally:
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert "\n" not in message
    assert devices.PRIVATE.lower() not in message.lower()
    assert peak_bytes < _MAX_BYTES


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("examples", [10, pytest.param(300, marks=pytest.mark.slow)])
@pytest.mark.parametrize("source", SOURCES)
def test_a_damaged_file_gives_a_result_or_a_message(source, examples):
    @settings(max_examples=examples)
    @given(st.sampled_from(sorted(SOURCES[source])), _EDITS, st.booleans())
    def check(name, edits, repairs_checksums):
        content = damaged(SOURCES[source][name], edits)
        content = with_valid_checksums(name, content) if repairs_checksums else content
        if len(SOURCES[source]) > 1:
            content, name = devices.archive(SOURCES[source] | {name: content}), "a.zip"
        assert_ends_well(content, name)

    check()


@pytest.mark.parametrize("examples", [5, pytest.param(100, marks=pytest.mark.slow)])
def test_a_damaged_parquet_file_gives_a_result_or_a_message_and_prints_nothing(capfd, examples):
    content = devices.parquet(rows=50)

    @settings(max_examples=examples)
    @given(_EDITS)
    def check(edits):
        assert_ends_well(damaged(content, edits), "a.parquet")

    check()
    assert capfd.readouterr().err == ""
