"""Encodes and parses the Cyton's packets, as OpenBCI's "Cyton Data Format" lays them out. It has no I/O.

A packet is A0, a counter, eight signed 24-bit values, six auxiliary bytes, and a last byte from C0 to C6. With a Daisy,
an even packet holds inputs 9-16 and the odd one after it inputs 1-8.
"""

import numpy as np

from p300d.arrays import Floats

PACKET_BYTES = 33
PACKET_RATE_HZ = 250.0
INPUTS = 8
_START, _FIRST_END, _LAST_END = 0xA0, 0xC0, 0xC6
_MOST_COUNTS = 2**23 - 1
COUNT_UV = 4.5e6 / 24 / _MOST_COUNTS  # a 4.5 V reference, at the default gain of 24


def encode(counter: int, sample_uv: Floats) -> bytes:
    """Encode eight values as one packet. A value that is out of range or NaN rails."""
    counts = np.rint(np.fmax(np.fmin(sample_uv / COUNT_UV, _MOST_COUNTS), -_MOST_COUNTS - 1)).astype(int)
    values = b"".join(count.to_bytes(3, signed=True) for count in counts.tolist())
    return bytes((_START, counter % 256)) + values + bytes(6) + bytes((_FIRST_END,))


class PacketParser:
    """Finds the samples in a stream of bytes, however it is cut and whatever else is in it.

    There is no checksum, and a slow channel can hold A0 and C0 a packet apart for seconds. So after any garbage, a
    packet is believed only if the next follows it at once with the next counter.
    """

    def __init__(self, *, daisy: bool = False) -> None:
        self._daisy = daisy
        self._rest = b""
        self._next: int | None = None  # the counter expected, while in step
        self._even = b""

    def feed(self, content: bytes) -> tuple[list[int], Floats]:
        """Return the counters and the samples that these bytes complete. The samples are (samples, 8 or 16)."""
        counters, values = [], []
        for packet in self._packets(content):
            if not self._daisy:
                counters.append(packet[1])
                values.append(packet[2:26])
            elif packet[1] % 2 == 0:
                self._even = packet
            else:
                if self._even and self._even[1] + 1 == packet[1]:
                    counters.append(self._even[1])
                    values.append(packet[2:26] + self._even[2:26])
                self._even = b""
        width = INPUTS * (1 + self._daisy)
        # Each value is read as 32 bits, of which the shift drops the byte that belongs to the next.
        wide = np.ndarray((len(values) * width,), ">i4", b"".join(values) + b"\0", strides=(3,))
        return counters, ((wide >> 8) * COUNT_UV).reshape(-1, width)

    def _packets(self, content: bytes) -> list[bytes]:
        stream, at, found = self._rest + content, 0, []
        while len(stream) - at >= PACKET_BYTES:
            after = at + PACKET_BYTES
            believed = _is_framed(stream, at)
            if believed and stream[at + 1] != self._next:
                if len(stream) - after < PACKET_BYTES:
                    break
                # In step, a gap in the counter is a loss on the radio, and another may follow.
                believed = _is_framed(stream, after) and (
                    self._next is not None or stream[after + 1] == (stream[at + 1] + 1) % 256
                )
            if believed:
                found.append(stream[at:after])
                self._next, at = (stream[at + 1] + 1) % 256, after
            else:
                start = stream.find(_START, at + 1)
                self._next, at = None, len(stream) if start < 0 else start
        self._rest = stream[at:]
        return found


def _is_framed(stream: bytes, at: int) -> bool:
    return stream[at] == _START and _FIRST_END <= stream[at + PACKET_BYTES - 1] <= _LAST_END
