// Keeps each call for help until the daemon has answered it, so that no stall or restart can lose one.

import { Holds } from "./holds.js";

const AGAIN_MS = 1000;
const UNANSWERED_MS = 3000; // then the tablet rings by itself
const LONGEST_ID = 120;
const NUMBERS = 65536;

export class Calls {
  /**
   * @param {(words: string) => void} tell sends what follows "call BOOT"
   * @param {() => void} changed is called whenever `sounding` or `isWaiting` may have
   */
  constructor(tell, changed) {
    this.tell = tell;
    this.changed = changed;
    /** @type {number | null} How long a hold takes, and 0 without a switch. Null for a daemon that answers no calls. */
    this.holdMs = null;
    this.sounding = false;
    /** @type {{ number: number, id: string, words: string }[]} */
    this.waiting = [];
    this.number = 0;
    this.holds = new Holds(
      () => this.holdMs,
      (beganMs) => this.make(beganMs, ""),
    );
    this.ringing = 0;
    setInterval(() => this.repeat(), AGAIN_MS);
  }

  /** @param {number | null} holdMs */
  setHold(holdMs) {
    this.holdMs = holdMs;
    this.holds.judge();
  }

  /**
   * @param {string} id of a calling cell
   * @param {number} beganMs
   */
  touched(id, beganMs) {
    this.make(beganMs, encodeURIComponent(id).slice(0, LONGEST_ID));
  }

  /** @param {number} number */
  answered(number) {
    if (this.waiting[0]?.number !== number) return;
    this.waiting.shift();
    if (this.waiting.length) return this.repeat();
    this.sound(false);
  }

  /** The call itself still goes out when it can. */
  silence() {
    this.sound(false);
  }

  get isWaiting() {
    return this.waiting.length > 0;
  }

  /**
   * @param {number} beganMs
   * @param {string} id
   */
  make(beganMs, id) {
    if (this.holdMs === null) return;
    this.number = (this.number + 1) % NUMBERS;
    if (!this.ringing) this.ringing = setTimeout(() => this.sound(true), UNANSWERED_MS);
    // However often they try while the link is down, each way of calling waits once, with its latest time.
    const call = { number: this.number, id, words: `${this.number} ${beganMs.toFixed(1)} ${id}`.trim() };
    this.waiting = [...this.waiting.filter((each) => each.id !== id), call];
    this.repeat();
    this.changed();
  }

  repeat() {
    if (this.waiting.length) this.tell(this.waiting[0].words);
  }

  /** @param {boolean} on */
  sound(on) {
    clearTimeout(this.ringing);
    this.ringing = 0;
    this.sounding = on;
    this.changed();
  }
}
