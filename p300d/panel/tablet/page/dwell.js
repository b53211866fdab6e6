// Chooses the cell on which a pointer rests, and draws the ring that fills meanwhile.

import { apartPx, areSame, targetAt } from "./targets.js";

const EXCURSION_MS = 300; // A gaze that is back within this time has not left.
const JITTER_PX = 30;
const LONGEST_STEP_MS = 100; // Nobody saw the ring fill while the page was frozen.
const LEAST_RING_PX = 60;

/** @typedef {import("./targets.js").Target} Target */
/** @typedef {import("./targets.js").Place} Place */
/** @typedef {{ target: Target, cameMs: number, seenMs: number, filledMs: number }} Visit */

export class Dwell {
  /**
   * @param {HTMLElement} ring
   * @param {(target: Target) => boolean} mayChoose
   * @param {(target: Target, cameMs: number) => void} choose
   */
  constructor(ring, mayChoose, choose) {
    this.ring = ring;
    this.mayChoose = mayChoose;
    this.choose = choose;
    /** @type {Visit[]} A jitter over a border visits two cells by turns. */
    this.visits = [];
    /** @type {{ place: Place, target: Target | null, atMs: number } | null} */
    this.last = null;
    /** @type {{ place: Place, target: Target | null, seenMs: number } | null} what the pointer has yet to leave */
    this.spent = null;
  }

  /**
   * @param {Place | null} place
   * @param {number} atMs
   * @param {number} dwellMs
   */
  look(place, atMs, dwellMs) {
    const target = place && targetAt(place);
    const stepMs = this.last ? Math.min(Math.max(atMs - this.last.atMs, 0), LONGEST_STEP_MS) : 0;
    this.noticeNewScreen(atMs);
    this.last = place && { place, target, atMs: Math.max(atMs, this.last?.atMs ?? 0) };
    this.visits = this.visits.filter((each) => atMs - each.seenMs < EXCURSION_MS && this.isOpen(each.target));
    if (this.staysOnSpent(place, target, atMs)) this.visits = [];
    else if (target && this.isOpen(target)) this.fill(target, atMs, stepMs, dwellMs);
    this.draw(dwellMs);
  }

  /**
   * If the pointer is on this target, it chooses nothing more there until it has left.
   * @param {Target} target
   */
  spend(target) {
    if (!this.last || !areSame(target, this.last.target)) return;
    this.spent = { place: this.last.place, target, seenMs: this.last.atMs };
    this.visits = [];
  }

  reset() {
    this.visits = [];
    this.last = null;
    this.spent = null;
    if (!this.ring.hidden) this.ring.hidden = true;
  }

  /** @param {Target} target */
  isOpen(target) {
    return target.label !== "" && target.isStillShown && this.mayChoose(target);
  }

  /**
   * A cell that comes to the pointer is not one that the person went to.
   * @param {number} atMs
   */
  noticeNewScreen(atMs) {
    for (const before of [this.spent, this.last]) {
      const target = before && targetAt(before.place);
      if (!before || areSame(target, before.target)) continue;
      this.spent = { place: before.place, target, seenMs: atMs };
      return;
    }
  }

  /**
   * @param {Place | null} place
   * @param {Target | null} target
   * @param {number} atMs
   */
  staysOnSpent(place, target, atMs) {
    const { spent } = this;
    if (!spent) return false;
    const stays = place && (spent.target ? areSame(target, spent.target) : apartPx(place, spent.place) < JITTER_PX);
    if (stays) this.spent = { ...spent, place: spent.target ? place : spent.place, seenMs: atMs };
    else if (atMs - spent.seenMs >= EXCURSION_MS) this.spent = null;
    return Boolean(stays);
  }

  /**
   * @param {Target} target
   * @param {number} atMs
   * @param {number} stepMs
   * @param {number} dwellMs
   */
  fill(target, atMs, stepMs, dwellMs) {
    const visit = this.visits.find((each) => areSame(each.target, target));
    if (!visit) {
      this.visits.push({ target, cameMs: atMs, seenMs: atMs, filledMs: 0 });
      return;
    }
    visit.seenMs = atMs;
    visit.filledMs += stepMs;
    if (visit.filledMs < dwellMs) return;
    this.spend(target);
    this.choose(target, visit.cameMs);
  }

  /** @param {number} dwellMs */
  draw(dwellMs) {
    const [fullest] = [...this.visits].sort((one, other) => other.filledMs - one.filledMs);
    if (this.ring.hidden !== !fullest) this.ring.hidden = !fullest;
    if (!fullest) return;
    const { element } = fullest.target;
    // The ring lies over the picture, if that is large enough, so that it hides no words.
    const picture = element.querySelector("svg, .picture")?.getBoundingClientRect();
    const isLarge = picture && picture.width >= LEAST_RING_PX;
    const { left, top, width, height } = isLarge ? picture : element.getBoundingClientRect();
    const size = `${Math.min(width, height)}px`;
    const middle = { left: `${left + width / 2}px`, top: `${top + height / 2}px` };
    Object.assign(this.ring.style, { ...middle, width: size, height: size });
    this.ring.style.setProperty("--filled", String((100 * fullest.filledMs) / dwellMs));
  }
}
