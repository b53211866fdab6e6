// One or two switches that type Space and Enter. The daemon decides what their edges choose.

export const KEYS = [" ", "Enter"];
const STILL_DOWN_MS = 1000; // A daemon that has just started has missed the edge.
const STALE_MS = 5000; // Edges that could not be sent are dropped once the switches have been still for so long.
const MOST_UNSENT = 64;

/** @typedef {{ switchNumber: 1 | 2, way: "down" | "up", atMs: number }} Edge */

/**
 * @param {() => boolean} areTwo says whether Space is a switch of its own
 * @param {(edge: Edge) => void} moved
 */
export function watchKeys(areTwo, moved) {
  /** @type {Map<string, 1 | 2>} A key stays the switch that it was when it went down. */
  const held = new Map();
  /** @type {Set<string>} */
  const seen = new Set();
  /** @param {1 | 2} switchNumber */
  const isDown = (switchNumber) => [...held.values()].includes(switchNumber);

  /**
   * @param {string} key
   * @param {number} atMs
   */
  function letGo(key, atMs) {
    const switchNumber = held.get(key);
    held.delete(key);
    if (switchNumber && !isDown(switchNumber)) moved({ switchNumber, way: "up", atMs });
  }

  addEventListener("keydown", (event) => {
    if (!KEYS.includes(event.key) || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    // A key that went down before the page had loaded shows only by its repeats.
    if (held.has(event.key) || (event.repeat && seen.has(event.key))) return;
    seen.add(event.key);
    const switchNumber = event.key === " " && areTwo() ? 2 : 1;
    if (!isDown(switchNumber)) moved({ switchNumber, way: "down", atMs: event.timeStamp });
    held.set(event.key, switchNumber);
  });
  addEventListener("keyup", (event) => {
    if (KEYS.includes(event.key)) event.preventDefault(); // Space clicks a focused cell as it is let go.
    letGo(event.key, event.timeStamp);
  });
  const letAllGo = () => {
    for (const key of KEYS) letGo(key, performance.now());
  };
  addEventListener("blur", letAllGo); // The release will go to another window.
  document.addEventListener("visibilitychange", letAllGo);
}

/** Gets each edge to the daemon, late if need be, and always with the time at which it happened. */
export class Edges {
  /** @param {(edge: Edge) => boolean} send says whether it could */
  constructor(send) {
    this.send = send;
    /** @type {Edge[]} */
    this.unsent = [];
    /** @type {Map<number, { edge: Edge, repeating: number }>} by the number of the switch */
    this.down = new Map();
  }

  /** @param {Edge} edge */
  add(edge) {
    this.dropStale();
    clearInterval(this.down.get(edge.switchNumber)?.repeating);
    if (edge.way === "up") this.down.delete(edge.switchNumber);
    else this.down.set(edge.switchNumber, { edge, repeating: setInterval(() => this.send(edge), STILL_DOWN_MS) });
    if (!this.send(edge)) this.unsent = [...this.unsent, edge].slice(-MOST_UNSENT);
  }

  /** Tells a daemon that has just been greeted what it may have missed. */
  catchUp() {
    this.dropStale();
    const missed = new Set([...[...this.down.values()].map(({ edge }) => edge), ...this.unsent]);
    this.unsent = [...missed].sort((one, other) => one.atMs - other.atMs).filter((edge) => !this.send(edge));
  }

  dropStale() {
    if (!this.down.size && this.unsent.every(({ atMs }) => performance.now() - atMs > STALE_MS)) this.unsent = [];
  }
}
