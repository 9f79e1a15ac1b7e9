import struct
import zlib
from array import array
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from footfall.parameters import DEFAULT_PATH, ParameterError, checksum, decode, encode, load
from footfall_sim.walker import simulate, stand, straight
from support.tracks import strides_of, track

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "parameters" / "version-1.params"  # never regenerate it
DEFAULTS = Path(DEFAULT_PATH).read_bytes()
SMALL = encode({name: table for name, table in load().items() if len(table) < 20})
WALK = simulate([stand(1.2), straight(3), stand(0.6)]).recording.to_array()


def sealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


def test_a_version_1_file_opens_whole_and_tracks():
    data, tables = VERSION_1.read_bytes(), load(str(VERSION_1))
    assert tables["stride_scale"] == array("f", [1.125])
    assert (len(tables["hmm_emission"]), len(tables["step_layers"])) == (60, 3680)
    assert checksum(str(VERSION_1)) == zlib.crc32(data[:-4])
    assert sum(stride.length_mm for stride in strides_of(track(WALK, tables))) == pytest.approx(3375, abs=100)


def test_the_layout_is_as_documented():
    body = b"FFPM\x01\x00\x01\x00" + b"\x0cstride_scalef\x01\x00" + struct.pack("<f", 1.5)
    assert encode({"stride_scale": array("f", [1.5])}) == sealed(body)
    assert decode(sealed(body)) == load() | {"stride_scale": array("f", [1.5])}


def test_the_defaults_pass_the_checks_and_survive_a_round_trip():
    assert encode(decode(DEFAULTS)) == DEFAULTS


def test_a_board_that_counts_no_steps_leaves_the_network_out():
    assert set(load()) - set(load(with_steps=False)) == {"step_layers", "step_output"}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "not a footfall parameter file"),
        (DEFAULTS[:-1], "checksum"),
        (DEFAULTS[:100] + bytes([DEFAULTS[100] ^ 1]) + DEFAULTS[101:], "checksum"),
        (sealed(b"FFPM\x02\x00\x00\x00"), "version 2"),
        (sealed(DEFAULTS[:-20]), "do not fit"),
        (encode({"hmm_transition": array("f", [0.5] * 15)}), "hmm_transition has the wrong size"),
        (encode({"motion_svm_counts": array("i", [99] * 4)}), "wrong size"),
        (encode({"motion_svm_labels": array("h", [0, 1, 2, 3, 4])}), "wrong size"),
        (encode({"motion_sigma_mps": array("f", [float("nan")] * 5)}), "out of range"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_refused_with_the_reason(data, words):
    with pytest.raises(ParameterError, match=words):
        decode(data)


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(4, len(SMALL) - 5), st.integers(0, 255)), min_size=1, max_size=3))
def test_any_damage_under_a_good_checksum_is_refused_or_harmless(changes):
    body = bytearray(SMALL[:-4])
    for at, value in changes:
        body[at] = value
    try:
        tables = decode(sealed(bytes(body)))
    except ParameterError:
        return
    assert track(WALK[::2], tables)
