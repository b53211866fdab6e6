// How much of a cell a flash lights. WCAG 2.3.1 allows any rate of flashing where what flashes at once covers no more
// than 0.006 steradians of any 10° field: 21.6 cm² at 60 cm, which is 6% of an 11-inch screen.

import { fitCells } from "./fit.js";
import { mediaUrl } from "./media.js";
import { spotOf } from "./spot.js";

const LIT_SHARE = 0.05; // of the screen, within one field
const FIELD_SHARE = 0.56; // a field's width, of the side of a square as large as the screen

/** The most cells of one field that a flash can light: a row or column, or every other cell up to a quarter of all. */
function mostLit(grid, [rows, columns, count]) {
  const fieldPx = FIELD_SHARE * Math.sqrt(innerWidth * innerHeight);
  const within = (cells, spanPx) => Math.min(cells, Math.ceil((fieldPx * cells) / spanPx + 0.5));
  const [down, across] = [within(rows, grid.clientHeight), within(columns, grid.clientWidth)];
  return Math.max(down, across, Math.min(Math.ceil((down * across) / 2), Math.ceil(count / 4)));
}

export function dress(grid, layout, { look, face, singly }) {
  grid.dataset.look = look === "spot" || look === "face" ? look : "full";
  grid.style.setProperty("--face", `url("${new URL(mediaUrl(face) || "page/face.svg", location.href)}")`);
  if (!grid.firstChild) return;
  const { clientWidth: width, clientHeight: height } = grid.firstChild;
  const area = Math.min(width * height, (LIT_SHARE * innerWidth * innerHeight) / (singly ? 1 : mostLit(grid, layout)));
  fitCells(grid, area);
  const spots = [...grid.children].map((cell) => spotOf(cell, area));
  [...grid.children].forEach((cell, index) => {
    const { left, top, right, bottom } = spots[index].box;
    cell.dataset.label = spots[index].label;
    for (const [name, px] of Object.entries({ left, top, right: width - right, bottom: height - bottom })) {
      cell.style.setProperty(`--rim-${name}`, `${Math.round(px)}px`);
    }
  });
  grid.style.setProperty("--face-side", `${Math.min(Math.floor(Math.sqrt(area)), width, height)}px`);
}
