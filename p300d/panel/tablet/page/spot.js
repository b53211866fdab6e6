// Where in its cell a flash falls. Its edge must not run through the words.

const RIM_PX = 3;
const LEAST_HEIGHT_PX = 18;

/** @typedef {{ left: number, top: number, right: number, bottom: number }} Box in pixels of its cell */

/** @param {Box} box */
const areaOf = (box) => (box.right - box.left) * (box.bottom - box.top);

/**
 * @param {Element} label
 * @returns {Box} in pixels of the screen
 */
function wordsOf(label) {
  const range = document.createRange();
  range.selectNodeContents(label);
  const { left, top, right, bottom } = range.getBoundingClientRect();
  const leadingPx = 0.05 * parseFloat(getComputedStyle(label).fontSize); // a line is taller than its letters
  return { left, top: top + leadingPx, right, bottom: bottom - leadingPx };
}

/** @param {Element} label */
export const areaOfWords = (label) => areaOf(wordsOf(label));

/**
 * A box of this area about the middle of `around`, as far as `bounds` allow.
 * @param {Box} around
 * @param {Box} bounds
 * @param {number} area
 * @returns {Box}
 */
function grown(around, bounds, area) {
  const [widest, tallest] = [bounds.right - bounds.left, bounds.bottom - bounds.top];
  const wider = around.right - around.left - (around.bottom - around.top); // and so it stays, with an even margin
  const height = Math.min(tallest, area / Math.min(widest, (wider + Math.sqrt(wider ** 2 + 4 * area)) / 2));
  const width = Math.min(widest, area / height);
  const left = Math.min(Math.max((around.left + around.right - width) / 2, bounds.left), bounds.right - width);
  const top = Math.min(Math.max((around.top + around.bottom - height) / 2, bounds.top), bounds.bottom - height);
  return { left, top, right: left + width, bottom: top + height };
}

/**
 * The spot takes in the whole label if it can, or else lies above it. Failing both it lies behind the label, whose
 * letters then keep a dark rim.
 * @param {HTMLElement} cell
 * @param {number} area the most that may light, in pixels
 * @returns {{ box: Box, label: "within" | "apart" | "across" }}
 */
export function spotOf(cell, area) {
  const own = cell.getBoundingClientRect();
  const scale = own.width / cell.offsetWidth || 1; // asleep, cells are drawn smaller
  /** @param {Box} onScreen */
  const inCell = ({ left, top, right, bottom }) => {
    const [x, y] = [own.left, own.top];
    return {
      left: (left - x) / scale,
      top: (top - y) / scale,
      right: (right - x) / scale,
      bottom: (bottom - y) / scale,
    };
  };
  const [label, state] = [cell.querySelector(".label"), cell.querySelector(".state:not(:empty)")];
  const top = state ? inCell(state.getBoundingClientRect()).bottom : RIM_PX;
  const bounds = { left: RIM_PX, top, right: cell.offsetWidth - RIM_PX, bottom: cell.offsetHeight - RIM_PX };
  if (!label) return { box: grown(bounds, bounds, area), label: "apart" };
  const words = inCell(wordsOf(label));
  const picture = label.previousElementSibling && inCell(label.previousElementSibling.getBoundingClientRect());
  const hasPicture = picture && areaOf(picture) > 0;
  const { left, right } = hasPicture && picture.right - picture.left > words.right - words.left ? picture : words;
  const all = { left, right, top: hasPicture ? picture.top : words.top, bottom: words.bottom };
  if (areaOf(all) <= area) return { box: grown(all, bounds, area), label: "within" };
  if (hasPicture && words.top - top >= LEAST_HEIGHT_PX) {
    return { box: grown(picture, { ...bounds, bottom: words.top }, area), label: "apart" };
  }
  return { box: grown(words, bounds, area), label: "across" };
}
