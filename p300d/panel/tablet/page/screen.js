// Draws the panel. Whatever the daemon sends is set as text, never as markup.

import { element, pictureOf, stateWords } from "./cells.js";
import * as centre from "./centre.js";
import { icon } from "./icons.js";
import { dress } from "./look.js";
import { t } from "./words.js";

const [grid, notice, progress] = ["grid", "notice", "progress"].map((id) => document.getElementById(id));
const MARKS = new Map([["cue", null], ["chose", "yes"], ["failed", "no"]]);
const FAILED = `That did not go out.`; // for a daemon that sends no words of its own
const SMALLEST_PX = 9;

let drawnLayout = "";
let drawnCells = "";
let redress = () => {};

function arrange([rows, columns, count]) {
  if (drawnLayout === `${rows} ${columns} ${count}`) return;
  drawnLayout = `${rows} ${columns} ${count}`;
  grid.style.setProperty("--rows", rows);
  grid.style.setProperty("--columns", columns);
  drawnCells = "";
  grid.textContent = "";
  grid.classList.toggle("dense", count > 16);
  for (let index = 0; index < count; index++) grid.append(element("div", "cell"));
}

/** Lights the cells whose bits are set in a hexadecimal mask; null lights none. */
export const light = (mask) => (document.body.classList.contains("one-place") ? centre.light(mask) : classify("lit", mask));

function classify(name, mask) {
  [...grid.children].forEach((cell, index) => {
    const digit = mask ? parseInt(mask.charAt(mask.length - 1 - (index >> 2)), 16) : 0;
    cell.classList.toggle(name, Boolean((digit >> (index & 3)) & 1));
  });
}

/** `dark` is null, or the heading and words that explain why nothing else is shown. */
export function draw({ layout, view, state, cell, waiting, asleep, alarm, dark, abandoned, brightness, wordless }) {
  document.body.dataset.state = dark ? "dark" : state;
  document.body.classList.toggle("asleep", asleep);
  write("title", view.title);
  write("note", view.note || (state === "failed" ? FAILED : ""));
  write("text", view.text);
  write("fault", view.fault).hidden = !view.fault || Boolean(dark) || state === "fault";
  document.getElementById("writing").hidden = typeof view.text !== "string";
  write("alarm", alarm ? view.alarm || t("Calling for help") : t("Tap to silence")).hidden = !alarm && !abandoned;
  // Per cent of the light given out, which goes with about the 2.2th power of a colour's value.
  document.body.style.filter = brightness < 100 && !dark ? `brightness(${(brightness / 100) ** (1 / 2.2)})` : "";
  write("tap", wordless ? "" : t("Caregiver: tap once for sound and full screen"));
  progress.hidden = typeof view.progress !== "number";
  progress.firstChild.style.width = `${100 * Math.min(view.progress, 1)}%`;
  const [heading, words] =
    dark || (state === "paused" ? ["Paused", "A caregiver can resume it."] : ["Something needs fixing", view.fault]);
  notice.firstChild.textContent = wordless ? "" : t(heading);
  notice.lastChild.textContent = wordless ? "" : t(words || "");
  const cells = Array.isArray(view.cells) ? view.cells.map((each) => each || {}) : [];
  document.body.classList.toggle("one-place", Boolean(view.presentation));
  if (view.presentation) return centre.draw(view, cells, state, cell);
  arrange(layout);
  fill(cells.map(({ state: _, ...rest }) => rest));
  showStates(cells);
  redress = () => dress(grid, layout, view);
  mark(state, cell);
  classify("waiting", waiting);
  fit();
}

function write(id, text) {
  return Object.assign(document.getElementById(id), { textContent: text || "" });
}

function fill(cells) {
  if (JSON.stringify(cells) === drawnCells) return;
  drawnCells = JSON.stringify(cells);
  delete grid.dataset.fitted;
  // A small, wide menu may be turned to suit an upright screen. A question is turned only if its menu was, because
  // the daemon keeps Yes away from where the person was looking.
  const isQuestion = cells.some((cell) => cell && cell.id === "yes");
  if (cells.length && !isQuestion) grid.classList.toggle("turnable", cells.length <= 8);
  [...grid.children].forEach((cell, index) => {
    const { id = "", label = "", icon: name, picture, emoji } = cells[index] || {};
    cell.textContent = "";
    cell.dataset.id = id;
    cell.classList.toggle("filler", !label);
    if (!label) return;
    const drawing = pictureOf(picture, emoji, name);
    if (drawing) cell.append(drawing);
    cell.append(Object.assign(element("div", "label"), { textContent: label, dir: "auto" }));
  });
}

/** Apart from the rest of a cell, which must not be drawn again in the middle of a selection. */
function showStates(cells) {
  [...grid.children].forEach((cell, index) => {
    const { state } = cells[index] || {};
    if (!state && !cell.querySelector(".state")) return;
    const tag = cell.querySelector(".state") || cell.appendChild(element("div", "state"));
    tag.dataset.state = state || "";
    tag.textContent = stateWords(state);
  });
}

function mark(state, marked) {
  grid.querySelectorAll(".badge").forEach((badge) => badge.remove());
  [...grid.children].forEach((cell, index) => {
    for (const name of MARKS.keys()) cell.classList.toggle(name, name === state && index === marked);
    if (index === marked && MARKS.get(state)) {
      cell.appendChild(element("div", "badge")).append(icon(MARKS.get(state))); // for eyes that confuse the colours
    }
  });
}

/** Sizes the cells' contents to the screen. */
function fit() {
  const { clientWidth, clientHeight, children } = grid;
  if (children.length) {
    const size = `${clientWidth} ${clientHeight}`;
    if (grid.dataset.fitted !== size) fitLabels(children[0].clientWidth, children[0].clientHeight);
    grid.dataset.fitted = size;
    redress();
  }
  for (const line of [document.getElementById("note"), document.getElementById("fault")]) {
    line.style.fontSize = "";
    shrink([line]);
  }
}

function fitLabels(widthPx, heightPx) {
  const sidePx = Math.min(widthPx, heightPx);
  grid.style.setProperty("--side", `${sidePx}px`);
  grid.style.setProperty("--height", `${heightPx}px`);
  const labels = [...grid.querySelectorAll(".label")];
  const dense = grid.classList.contains("dense");
  for (const label of labels) {
    const isLetter = [...label.textContent].length === 1 && !label.parentNode.dataset.id.startsWith("word-");
    const alone = isLetter ? 0.66 : dense ? 0.4 : 0.26;
    const share = label.previousSibling ? (dense ? 0.24 : 0.145) : alone;
    label.style.fontSize = `${Math.max(SMALLEST_PX, sidePx * share)}px`;
    label.classList.remove("breaking");
  }
  const tooLong = shrink(labels);
  for (const label of tooLong) {
    label.classList.add("breaking");
    label.style.fontSize = `${Math.max(SMALLEST_PX, sidePx * 0.3)}px`;
  }
  shrink(tooLong);
}

/** Makes each element's letters smaller until they fit, all in step to spare layouts. Returns those that never do. */
function shrink(elements) {
  const overflowing = (text) => text.scrollWidth > text.clientWidth || text.scrollHeight > text.clientHeight + 1;
  for (;;) {
    elements = elements.filter(overflowing);
    const sizesPx = elements.map((text) => parseFloat(getComputedStyle(text).fontSize));
    if (sizesPx.every((sizePx) => sizePx <= SMALLEST_PX)) return elements;
    elements.forEach((text, index) => (text.style.fontSize = `${Math.max(SMALLEST_PX, sizesPx[index] * 0.9)}px`));
  }
}

addEventListener("resize", fit);
