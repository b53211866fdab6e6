"""Draws an SVG. It runs as a program of its own, since a few lines of SVG can ask for any time and memory."""

import contextlib
import gzip
import re
import resource
import signal
import subprocess
import sys
from functools import cache
from xml.etree import ElementTree

_MOST_BYTES, _MOST_MEMORY_BYTES, _MOST_CPU_S = 8 * 2**20, 512 * 2**20, 5
_SVG = "http://www.w3.org/2000/svg"
_WITHIN = re.compile(r"#|data:image/(png|jpe?g|gif|webp);base64,")
_GZIP = b"\x1f\x8b"


def is_svg(content: bytes) -> bool:
    return content.startswith(_GZIP) or re.match(rb"[\s\0\xef\xbb\xbf\xfe\xff]*<", content) is not None


def drawn(svg: bytes, side_px: int) -> bytes:
    """Return a PNG that fits into a square, or nothing where the SVG is damaged or would pass a limit."""
    child = _child(side_px)
    assert child.stdin and child.stdout
    with contextlib.suppress(OSError, ValueError):
        child.stdin.write(b"%d\n%s" % (len(svg), svg))
        child.stdin.flush()
        return child.stdout.read(int(child.stdout.readline()))
    _child.cache_clear()  # it has ended, so the next picture gets a new one
    child.kill()
    child.communicate()
    return b""


@cache
def _child(side_px: int) -> subprocess.Popen[bytes]:
    """Start the one process that draws all the pictures of a page set. It ends when we do."""
    command = [sys.executable, "-P", __file__, str(side_px)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def _self_contained(svg: bytes) -> str:
    """Drop each href to a file, which resvg would open. It fetches no URL and runs no script."""
    svg = gzip.decompress(svg) if svg.startswith(_GZIP) else svg
    if len(svg) > _MOST_BYTES:
        raise ValueError("too large")
    root = ElementTree.fromstring(svg.lstrip())
    for element in root.iter():
        element.tag = element.tag if element.tag.startswith("{") else f"{{{_SVG}}}{element.tag}"
        element.attrib = {
            name: value for name, value in element.items() if not name.endswith("href") or _WITHIN.match(value)
        }
    ElementTree.register_namespace("", _SVG)
    return ElementTree.tostring(root, "unicode")


def main() -> None:
    import resvg_py

    for kind, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, _MOST_MEMORY_BYTES)):
        with contextlib.suppress(ValueError):  # it is lower already
            resource.setrlimit(kind, (most, most))
    while size := sys.stdin.buffer.readline():
        signal.setitimer(signal.ITIMER_PROF, _MOST_CPU_S)  # whose signal ends this program
        svg = _self_contained(sys.stdin.buffer.read(int(size)))
        png = resvg_py.svg_to_bytes(
            svg,
            width=int(sys.argv[1]),
            height=int(sys.argv[1]),
            dpi=96,
            skip_system_fonts="<text" not in svg,
            serif_family="DejaVu Sans",  # which stands in for any font that is lacking
        )
        sys.stdout.buffer.write(b"%d\n%s" % (len(png), png))
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
