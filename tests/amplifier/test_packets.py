import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from p300d.amplifier.packets import COUNT_UV, PacketParser, encode

SIGNAL_UV = np.random.default_rng(0).normal(0, 50_000, (40, 8)).clip(-180_000, 180_000)
PACKETS = [encode(240 + index, sample_uv) for index, sample_uv in enumerate(SIGNAL_UV)]
NUMBERS = [(240 + index) % 256 for index in range(40)]


def parse(content, cuts=(), **options):
    parser, edges = PacketParser(**options), [0, *sorted(cuts), len(content)]
    parts = [parser.feed(content[edges[at] : edges[at + 1]]) for at in range(len(edges) - 1)]
    return [number for numbers, _ in parts for number in numbers], np.concatenate([samples for _, samples in parts])


def test_values_are_signed_24_bits_big_endian():
    values = bytes.fromhex("000001 ffffff 7fffff 800000 010000 000100 000000 fffffe")
    _, samples_uv = parse(b"".join(bytes((0xA0, number)) + values + bytes(6) + b"\xc1" for number in (0, 1)))
    assert samples_uv[0] / COUNT_UV == pytest.approx([1, -1, 2**23 - 1, -(2**23), 65536, 256, 0, -2])
    assert samples_uv[0, 2] == pytest.approx(187_500)


def test_what_is_out_of_range_rails():
    _, samples_uv = parse(b"".join(encode(n, np.array([1e9, -1e9, np.nan, np.inf, 0, 0, 0, 0])) for n in (0, 1)))
    assert samples_uv[0, :4] == pytest.approx([187_500, -187_500, 187_500, 187_500], abs=0.1)


@given(st.lists(st.integers(0, 40 * 33)))
def test_any_cutting_gives_the_same_samples(cuts):
    numbers, samples_uv = parse(b"".join(PACKETS), cuts)
    assert numbers == NUMBERS
    assert samples_uv == pytest.approx(SIGNAL_UV, abs=COUNT_UV)


GARBAGE = st.lists(st.sampled_from([b"\xa0", b"\xc0", b"\xa0" * 32, b"\xc0" * 32]) | st.binary(max_size=40), max_size=6)


@given(GARBAGE, st.integers(0, 30 * 33), st.integers(0, 70), st.lists(st.integers(0, 40 * 33), max_size=5))
def test_it_resynchronises_after_garbage_and_missing_bytes(garbage, at, missing, cuts):
    whole = b"".join(PACKETS)
    numbers, samples_uv = parse(whole[:at] + b"".join(garbage) + whole[at + missing :], cuts)
    before, after = max(0, at // 33 - 1), 40 - (at + missing) // 33 - 2
    assert numbers[:before] == NUMBERS[:before]
    assert numbers[-after:] == NUMBERS[-after:]
    assert samples_uv[-after:] == pytest.approx(SIGNAL_UV[-after:], abs=COUNT_UV)


@given(st.lists(st.binary(max_size=300)), st.booleans())
def test_any_bytes_are_taken_calmly(chunks, daisy):
    parser = PacketParser(daisy=daisy)
    for chunk in chunks:
        numbers, samples_uv = parser.feed(chunk)
        assert samples_uv.shape == (len(numbers), 16 if daisy else 8)


def test_a_steady_channel_that_looks_like_a_frame_is_not_followed():
    packets = [bytes((0xA0, number, 0, 0xC0, 0xA0, 7)) + bytes(26) + b"\xc0" for number in range(20)]
    assert parse(b"".join(packets)[2:])[0] == list(range(1, 20))


def test_every_packet_of_a_lossy_link_is_kept():
    kept = [0, 1, 2, 4, 6, 9, 10, 11]
    assert parse(b"".join(PACKETS[index] for index in kept))[0] == [NUMBERS[index] for index in kept]


def test_a_daisy_sample_needs_both_its_packets():
    numbers, samples_uv = parse(b"".join(PACKETS[:5] + PACKETS[7:12]), daisy=True)
    assert numbers == [240, 242, 248, 250]
    assert samples_uv[2] == pytest.approx(np.concatenate((SIGNAL_UV[9], SIGNAL_UV[8])), abs=COUNT_UV)
