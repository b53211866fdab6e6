// The head from above, with electrodes placed by their names in the 10-10 system.

import { svg } from "./dom.js";

// For each row: how far forward it crosses the midline, and the angle from the nose at which it meets the ring
// through Fpz, T7 and Oz. That ring has radius 1.
const ROWS = new Map(Object.entries({
  fp: [1, 18], af: [0.75, 36], f: [0.5, 54], fc: [0.25, 72], ft: [0.25, 72], c: [0, 90], t: [0, 90],
  cp: [-0.25, 108], tp: [-0.25, 108], p: [-0.5, 126], po: [-0.75, 144], o: [-1, 162], i: [-1.18, 162],
}));
const OLD_NAMES = new Map(Object.entries({ t3: "t7", t4: "t8", t5: "p7", t6: "p8", a1: "t9", a2: "t10" }));
const RING = 92;

/** [x, y] on the drawing, or null for a name that says no place. */
function place(name) {
  const site = name.toLowerCase().replace(/^eeg[ _]*/, "").split(/[-:.]/)[0];
  const parts = /^([a-z]+?)(z|10|[1-9])$/.exec(OLD_NAMES.get(site) || site);
  if (!parts || !ROWS.has(parts[1])) return null;
  const [forward, degrees] = ROWS.get(parts[1]);
  if (parts[2] === "z") return [0, -RING * forward];
  const out = Math.abs(forward) >= 1 ? 1 : Math.ceil(parts[2] / 2) / 4;
  const [x, y] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
  return [RING * x * out * (parts[2] % 2 ? -1 : 1), -RING * (forward + (y - forward) * out * out)];
}

const add = (parent, tag, attributes) => parent.appendChild(svg(tag, attributes));

/** Good electrodes are round and the others square, so that colour is not the only sign. */
export function drawHead(sites, quality) {
  const placed = Object.keys(quality).map((name) => [name, place(name)]).filter(([, at]) => at);
  const gaps = placed.flatMap(([, a]) => placed.map(([, b]) => Math.hypot(a[0] - b[0], a[1] - b[1]) || Infinity));
  const radius = Math.max(7, Math.min(15, Math.min(...gaps) / 2 - 0.5));
  sites.textContent = "";
  for (const [name, [x, y]] of placed) {
    const site = add(sites, "g", { transform: `translate(${x} ${y})`, "data-name": name });
    if (quality[name] === "good") add(site, "circle", { r: radius });
    else add(site, "rect", { x: -radius, y: -radius, width: 2 * radius, height: 2 * radius, rx: 2 });
    const label = add(site, "text", {});
    label.textContent = name;
    label.style.fontSize = `${radius * 0.72}px`;
  }
}
