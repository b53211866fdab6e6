// A switch that types Space or Enter, and a touch on a cell. The daemon decides what either chooses.

export const KEYS = [" ", "Enter"];
const STILL_DOWN_MS = 1000; // a daemon that has just started has missed the edge
const MACHINE_CLICK_MS = 50; // no hand clicks so quickly, and an eye tracker has waited already

/** @param {(edge: "down" | "up") => void} tell */
export function watchSwitch(tell) {
  /** @type {Set<string>} */
  const held = new Set();
  let repeating = 0;

  /** @param {string[]} keys */
  function letGo(keys) {
    const wasDown = held.size > 0;
    for (const key of keys) held.delete(key);
    if (!wasDown || held.size) return;
    clearInterval(repeating);
    tell("up");
  }

  addEventListener("keydown", (event) => {
    if (!KEYS.includes(event.key) || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    if (event.repeat) return;
    if (!held.size) {
      tell("down");
      repeating = setInterval(() => tell("down"), STILL_DOWN_MS);
    }
    held.add(event.key);
  });
  addEventListener("keyup", (event) => letGo([event.key]));
  addEventListener("blur", () => letGo(KEYS)); // the release will go to another window
  document.addEventListener("visibilitychange", () => letGo(KEYS));
}

/**
 * @param {HTMLElement} grid
 * @param {() => number | undefined} leastMs how long a touch must last; nothing where touches do not choose
 * @param {() => boolean} asksForTap the page wants a tap to start its sound, and that one can only call for help
 * @param {(cell: number, callId?: string) => void} tell with the id of a cell that calls for help
 */
export function watchTouches(grid, leastMs, asksForTap, tell) {
  /** @type {Map<number, (endedMs?: number) => void>} */
  const endings = new Map(); // by pointer, until it has counted
  let isFirst = true;

  addEventListener("pointerdown", (event) => {
    const touched = event.target instanceof Element ? event.target.closest("#grid .cell") : null;
    // Asleep, the cells are small, and the whole screen stands for the first, which wakes it.
    const cell = touched || (document.body.classList.contains("asleep") && grid.firstElementChild);
    const neededMs = leastMs();
    const isForSound = isFirst && asksForTap() && !touched?.classList.contains("calls");
    isFirst = false;
    if (!(cell instanceof HTMLElement) || neededMs === undefined || isForSound || event.button) return;
    const { id } = cell.dataset;
    /** @param {number} [endedMs] */
    const end = (endedMs) => {
      clearTimeout(timer);
      endings.delete(event.pointerId);
      if (endedMs === undefined || !cell.isConnected || cell.dataset.id !== id) return;
      const heldMs = endedMs - event.timeStamp;
      const isByMachine = event.pointerType === "mouse" && heldMs < MACHINE_CLICK_MS;
      if (heldMs < neededMs && !isByMachine) return;
      tell([...grid.children].indexOf(cell), cell.classList.contains("calls") ? id : undefined);
    };
    const timer = setTimeout(() => end(Infinity), neededMs);
    endings.set(event.pointerId, end);
  });
  addEventListener("pointerup", (event) => endings.get(event.pointerId)?.(event.timeStamp));
  addEventListener("pointercancel", (event) => endings.get(event.pointerId)?.());
  grid.addEventListener("contextmenu", (event) => event.preventDefault()); // which a slow finger would open
}
