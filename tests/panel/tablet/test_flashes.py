"""The page's timing, on a display and a clock that the test turns by hand."""

import random

import pytest

from tests.support.browser import open_page, set_hidden
from tests.support.waiting import wait_until

# What is drawn appears at the first refresh after the drawing ends. `busyMs` is how long each frame takes to draw:
# over a period, it drops frames.
DISPLAY = """
let nowMs = 1000, callbacks = [], lit = "";
performance.now = () => nowMs;
window.requestAnimationFrame = (callback) => callbacks.push(callback);
const nextTask = () => new Promise((resolve) => {
  const channel = new MessageChannel();
  channel.port1.onmessage = resolve;
  channel.port2.postMessage(null);
});
window.display = async (periodMs, busyMs) => {
  const changes = [];
  for (const takesMs of busyMs) {
    const startMs = nowMs;
    for (const callback of callbacks.splice(0)) callback(startMs);
    nowMs += takesMs;
    await nextTask();
    await nextTask();
    nowMs = startMs + periodMs * Math.ceil(takesMs / periodMs);
    const cells = [...document.querySelectorAll(".cell")].flatMap((cell, index) =>
      getComputedStyle(cell).backgroundColor === "rgb(255, 255, 255)" ? [index] : []);
    if (String(cells) !== lit) changes.push([nowMs, cells]);
    lit = String(cells);
  }
  return changes;
};
"""


@pytest.fixture
def page(browser, served):
    with open_page(browser, served.server.url, script=DISPLAY) as page:
        served.clock_ms()
        served.show(map(str, range(64)), 8)
        yield page


def display(served, page, rate_hz, busy_ms):
    """Runs these frames, and returns each change as (when it appeared, the cells then lit)."""
    served.clock_ms()
    changes = page.evaluate("([periodMs, busyMs]) => display(periodMs, busyMs)", [1000 / rate_hz, busy_ms])
    served.clock_ms()
    return changes


def play(served, page, rate_hz, busy_ms):
    """Ten flashes: {number: (asked time, mask)}, the display's changes, and {number: (reported time, mask)}."""
    display(served, page, rate_hz, [1] * 40)
    rng = random.Random(rate_hz)
    start_ms = round(served.clock_ms()) + 100
    asked = {n: (start_ms + 175 * n, rng.getrandbits(64) if n else 1 << 63) for n in range(10)}
    served.send(*(f"flash {n} {at_ms} 100 {mask:x}" for n, (at_ms, mask) in asked.items()))
    changes = [(at_ms, sum(1 << cell for cell in cells)) for at_ms, cells in display(served, page, rate_hz, busy_ms)]
    return asked, changes, {int(lit[2]): (float(lit[3]), int(lit[4], 16)) for lit in served.lines("lit")}


@pytest.mark.parametrize("rate_hz", [30, 60, 144])
def test_each_flash_takes_the_nearest_frame_and_reports_it(served, page, rate_hz):
    asked, changes, reported = play(served, page, rate_hz, [1] * 2 * rate_hz)
    assert [mask for _, mask in changes] == [shown for _, mask in asked.values() for shown in (mask, 0)]
    for number, (at_ms, mask) in asked.items():
        (on_ms, _), (off_ms, _) = changes[2 * number : 2 * number + 2]
        assert reported[number] == (pytest.approx(on_ms, abs=0.1), mask)
        assert [on_ms, off_ms] == pytest.approx([at_ms, at_ms + 100], abs=500 / rate_hz + 0.01)


@pytest.mark.parametrize("rate_hz", [30, 60, 144])
def test_with_dropped_frames_it_reports_what_appeared_and_when(served, page, rate_hz):
    rng = random.Random(3)
    busy_ms = [rng.choice([1, 1, 1, 1500 / rate_hz, 2500 / rate_hz]) for _ in range(2 * rate_hz)]
    busy_ms[rate_hz // 4] = 401  # whole flashes fall in this
    asked, changes, reported = play(served, page, rate_hz, busy_ms)
    appeared = [(pytest.approx(at_ms, abs=0.1), mask) for at_ms, mask in changes if mask]
    assert list(reported.values()) == appeared
    assert 5 <= len(reported) < len(asked)
    assert any(at_ms - asked[number][0] > 500 / rate_hz for number, (at_ms, _) in reported.items())
    assert changes[-1][1] == 0


def test_it_skips_what_is_late_far_off_cleared_or_garbled(served, page):
    display(served, page, 60, [1] * 5)
    now_ms = round(served.clock_ms())
    served.send(f"flash 1 {now_ms + 100} 100 1", "clear", f"flash 2 {now_ms - 61} 900 1")
    served.send(f"flash 3 {now_ms + 2100} 100 1", f"flash 4 {now_ms} 100", f"flash 5 {now_ms} 100 zz", "flash x y z 1")
    served.send("layout 99 99 9801", "layout", "view {", "view null", "say 3", "show nothing", "constructor", "ping")
    served.send(f"flash 6 {now_ms + 300} 100 2 future words\r")
    assert [cells for _, cells in display(served, page, 60, [1] * 150)] == [[1], []]
    assert [lit[2] for lit in served.lines("lit")] == ["6"]


def test_a_hidden_page_drops_its_flashes_and_is_silent_until_it_is_seen(served, page):
    now_ms = round(served.clock_ms())
    served.send(f"flash 1 {now_ms + 100} 100 1")
    served.clock_ms()
    set_hidden(page, True)
    served.send(f"flash 2 {now_ms + 300} 100 1", f"ping 999 {served.boot}", "hello", "alarm 1")
    wait_until(lambda: page.evaluate("display(20, [1])") == [] and page.is_visible("#alarm"))  # it has read them
    wait_until(lambda: served.lines("hidden"))
    assert served.heard[-1] == ["hidden", served.boot]
    set_hidden(page, False)
    assert display(served, page, 60, [1] * 40) == []
    assert served.heard[served.heard.index(["hidden", served.boot]) + 1][0] == "hello"
    assert not served.lines("lit")
