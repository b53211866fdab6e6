// Plays flashes on the display's own frames, and reports the time of the frame that showed each.

const LATEST_MS = 60;
const FURTHEST_MS = 2000;
const MOST_WAITING = 32;

export class Flasher {
  /** `light(mask)` paints; `report(flash, shownMs)` is told of each flash that was painted. */
  constructor(light, report) {
    this.light = light;
    this.report = report;
    this.waiting = [];
    this.offMs = null;
    this.gapsMs = [];
    this.frameMs = 0;
    this.painted = null;
    // A message posted in an animation frame arrives once the browser has drawn that frame.
    this.afterDrawing = new MessageChannel();
    this.afterDrawing.port1.onmessage = () => this.reportPainted();
    requestAnimationFrame((timeMs) => this.frame(timeMs));
  }

  /** `flash` has `atMs`, `durationMs` and `mask`. */
  add(flash) {
    if (flash.atMs - performance.now() <= FURTHEST_MS && this.waiting.length < MOST_WAITING) this.waiting.push(flash);
  }

  /** Drops what is waiting, and ends what is lit. */
  clear() {
    this.waiting = [];
    if (this.offMs !== null) this.light(null);
    this.offMs = null;
  }

  frame(timeMs) {
    requestAnimationFrame((next) => this.frame(next));
    const periodMs = this.measurePeriod(timeMs);
    const showsMs = nextRefresh(timeMs, periodMs);
    const nearestMs = showsMs + periodMs / 2; // what falls due before this belongs in this frame
    if (this.offMs !== null && this.offMs <= nearestMs) {
      this.light(null);
      this.offMs = null;
    }
    let due = null;
    while (this.waiting.length && this.waiting[0].atMs <= nearestMs) due = this.waiting.shift();
    if (due && showsMs - due.atMs <= LATEST_MS) {
      this.light(due.mask);
      this.offMs = due.atMs + due.durationMs; // a late flash is cut short, to keep the dark before the next
      this.painted = { flash: due, timeMs, periodMs };
      this.afterDrawing.port2.postMessage(null);
    }
  }

  reportPainted() {
    const painted = this.painted;
    this.painted = null;
    if (painted) this.report(painted.flash, nextRefresh(painted.timeMs, painted.periodMs));
  }

  /** The display's refresh period. Dropped frames only lengthen gaps, so it is among the shorter ones. */
  measurePeriod(timeMs) {
    if (timeMs > this.frameMs) this.gapsMs = [...this.gapsMs.slice(-31), timeMs - this.frameMs];
    this.frameMs = timeMs;
    const sorted = [...this.gapsMs].sort((a, b) => a - b);
    return Math.min(sorted[sorted.length >> 2] || 1000 / 60, 50);
  }
}

/** When the display can first show what is drawn by now, given one of its past refreshes. */
function nextRefresh(refreshMs, periodMs) {
  return refreshMs + periodMs * Math.max(1, Math.ceil((performance.now() - refreshMs) / periodMs));
}
