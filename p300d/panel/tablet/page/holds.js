// Tells when a switch has been held for help, by the same rule as the daemon.

const SLIP_MS = 300; // A thumb that lets go for less than this means to hold on.
const LATER_SLIP_MS = 600;
const LATER_FROM_MS = 1000; // This counts only the time for which the switch was down.
const LEAST_SHARE_DOWN = 0.6;
const LATE_TIMER_MS = 100;

/** Edges of one switch that only slips part. */
class Gesture {
  /** @param {number} beganMs */
  constructor(beganMs) {
    this.beganMs = beganMs;
    this.edgeMs = beganMs;
    this.slippedMs = 0;
    /** @type {"down" | "up"} */
    this.position = "down";
    /** The longest hold that it has amounted to. */
    this.heldMs = 0;
  }

  /** @param {number} atMs of a new press */
  goesOnAt(atMs) {
    const downMs = this.edgeMs - this.beganMs - this.slippedMs;
    return atMs - this.edgeMs < (downMs >= LATER_FROM_MS ? LATER_SLIP_MS : SLIP_MS);
  }

  /**
   * @param {"down" | "up"} way
   * @param {number} atMs
   */
  move(way, atMs) {
    this.lastUntil(atMs);
    if (way === "down") this.slippedMs += atMs - this.edgeMs;
    this.position = way;
    this.edgeMs = atMs;
  }

  /** @param {number} atMs */
  lastUntil(atMs) {
    if (this.position === "down" && atMs >= this.dueMs(0)) this.heldMs = atMs - this.beganMs;
  }

  /**
   * When it will be a hold, if the switch stays down.
   * @param {number} holdMs
   */
  dueMs(holdMs) {
    return this.beganMs + Math.max(holdMs, this.slippedMs / (1 - LEAST_SHARE_DOWN));
  }
}

export class Holds {
  /**
   * @param {() => number | null} holdMs how long a hold takes: 0 without a switch, and null while that is not known
   * @param {(beganMs: number) => void} held is called once for each hold
   */
  constructor(holdMs, held) {
    this.holdMs = holdMs;
    this.held = held;
    /** @type {Map<number, Gesture>} the latest, by the number of the switch */
    this.latest = new Map();
    /** @type {Set<Gesture>} those that may yet turn out to be holds */
    this.open = new Set();
    this.timer = 0;
  }

  /** @param {import("./switches.js").Edge} edge */
  moved({ switchNumber, way, atMs }) {
    const gesture = this.latest.get(switchNumber);
    if (way === "up" || gesture?.goesOnAt(atMs)) {
      gesture?.move(way, atMs);
    } else {
      const fresh = new Gesture(atMs);
      this.latest.set(switchNumber, fresh);
      this.open.add(fresh);
    }
    this.judge();
  }

  /** Drops the gestures that were made while this page was not the panel. */
  forget() {
    this.open.clear();
  }

  /** This must also be called when the length of a hold becomes known. */
  judge() {
    clearTimeout(this.timer);
    const holdMs = this.holdMs();
    if (holdMs === null) return;
    if (holdMs === 0) return this.forget();
    for (const gesture of this.open) {
      const isHold = gesture.heldMs >= holdMs;
      if (isHold || ![...this.latest.values()].includes(gesture)) this.open.delete(gesture);
      if (isHold) this.held(gesture.beganMs);
    }
    const pressed = [...this.open].filter(({ position }) => position === "down");
    if (pressed.length) this.judgeAt(Math.min(...pressed.map((gesture) => gesture.dueMs(holdMs))));
  }

  /** @param {number} dueMs */
  judgeAt(dueMs) {
    const wakeMs = Math.max(dueMs, performance.now());
    const wake = () => {
      for (const gesture of this.open) gesture.lastUntil(performance.now());
      this.judge();
    };
    this.timer = setTimeout(
      () => {
        // After the page has been frozen, the release of a short press may still be waiting behind this timer.
        if (performance.now() - wakeMs > LATE_TIMER_MS) this.timer = setTimeout(wake, LATE_TIMER_MS);
        else wake();
      },
      Math.ceil(wakeMs - performance.now()),
    );
  }
}
