// Follows a mouse or a pen, which is how an eye tracker or a head mouse appears, and says which cell it is on.

import { targetAt } from "./targets.js";

const LOOK_EVERY_MS = 30; // A pointer at rest sends no events, while the screen may change under it.
const SETTLED_MS = 100; // A jitter over a border is shorter.

/** @typedef {import("./targets.js").Place} Place */

/** @param {(place: Place | null, atMs: number) => void} look is called at each move, and often in between */
export function watchPointer(look) {
  /** @type {Place | null} */
  let place = null;
  addEventListener("pointermove", ({ pointerType, x, y, timeStamp }) => {
    if (pointerType === "touch") return;
    place = { x, y };
    look(place, timeStamp);
  });
  addEventListener("pointerout", ({ pointerType, relatedTarget }) => {
    if (pointerType !== "touch" && !relatedTarget) place = null;
  });
  document.addEventListener("visibilitychange", () => {
    place = null;
  });
  setInterval(() => look(place, performance.now()), LOOK_EVERY_MS);
}

export class Pointing {
  /** @param {(cell: number, cameMs: number) => void} tell gets -1 for no cell */
  constructor(tell) {
    this.tell = tell;
    /** @type {{ cell: number, cameMs: number } | null} */
    this.under = null;
    /** @type {number | null} */
    this.told = null;
  }

  /**
   * @param {Place | null} place
   * @param {number} atMs
   */
  look(place, atMs) {
    const cell = (place && targetAt(place))?.cell ?? -1;
    if (this.under?.cell !== cell) this.under = { cell, cameMs: atMs };
    if (cell === this.told || atMs - this.under.cameMs < SETTLED_MS) return;
    this.told = cell;
    this.tell(cell, this.under.cameMs);
  }

  /** The cell will be told afresh, even if it is the same. */
  reset() {
    this.under = null;
    this.told = null;
  }
}
