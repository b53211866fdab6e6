// What a finger or a pointer can be on: a cell of the grid, or the cell that rests the eyes.

/** @typedef {{ x: number, y: number }} Place in pixels of the screen */

export class Target {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    // The same element shows other items on other screens.
    this.id = element.dataset.id || "";
    this.label = element.getAttribute("aria-label") || "";
  }

  get isRest() {
    return this.element.id === "rest";
  }

  get calls() {
    return this.element.classList.contains("calls");
  }

  /** Its number in the grid, or -1. */
  get cell() {
    return [...(document.getElementById("grid")?.children || [])].indexOf(this.element);
  }

  get isStillShown() {
    return this.element.isConnected && areSame(this, new Target(this.element));
  }

  /** @param {Place} place */
  distancePx({ x, y }) {
    const { left, top, right, bottom } = this.element.getBoundingClientRect();
    return Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
  }
}

/**
 * @param {Target | null} one
 * @param {Target | null} other
 */
export const areSame = (one, other) =>
  one?.element === other?.element && one?.id === other?.id && one?.label === other?.label;

/** @param {EventTarget | null} part */
export function targetOf(part) {
  const element = part instanceof Element ? part.closest("#grid .cell, #rest") : null;
  return element instanceof HTMLElement ? new Target(element) : null;
}

/** @param {Place} place */
export const targetAt = ({ x, y }) => targetOf(document.elementFromPoint(x, y));

/**
 * @param {Place} one
 * @param {Place} other
 */
export const apartPx = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);
