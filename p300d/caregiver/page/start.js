// The first run, step by step. Each step ticks itself once the daemon has seen it done.

import { ask, edit, known } from "./api.js";
import { follow, send, trialWords } from "./caregiver.js";
import { button, buttons, byId, card, h, quiet, svg } from "./dom.js";
import { drawHead } from "./head.js";
import { t } from "./language.js";
import { tracePlot } from "./plots.js";
import { presentationWords } from "./settings.js";

const TRACES_EVERY_MS = 400;

export const isSetUp = () => Boolean(localStorage.getItem("set up"));

function code({ url, code: rows }, label) {
  const squares = rows.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : ""))).join("");
  const picture = svg("svg", { viewBox: `-3 -3 ${rows.length + 6} ${rows.length + 6}`, class: "code", role: "img", "aria-label": label }, svg("path", { d: squares }));
  return h("details", {}, h("summary", {}, label), picture, quiet(url));
}

async function keepTracing(holder) {
  const traces = document.hidden ? {} : await ask("traces");
  if (!traces.errors) holder.replaceChildren(tracePlot(t("The live signal of each electrode"), traces));
  setTimeout(() => holder.isConnected && keepTracing(holder), TRACES_EVERY_MS);
}

function drawFindings(holder, { running, words, trial }) {
  if (holder.dataset.drawn === JSON.stringify([words, trial])) return;
  holder.dataset.drawn = JSON.stringify([words, trial]);
  const usable = Object.keys(trial || {}).filter((name) => trial[name].verdict === "usable");
  const use = (name) => button(presentationWords()[name], () => edit({ do: "settings", fields: { "panel.presentation": name } }));
  holder.replaceChildren(h("p", {}, trial && !running ? trialWords(trial) : t(words || "")), buttons(...usable.map(use)));
}

export async function startPage() {
  const links = await ask("links");
  const [traces, findings, head, count] = [h("div"), h("div", { role: "status" }), byId("head").cloneNode(true), quiet("")];
  const sites = head.querySelector("g");
  for (const copy of [head, sites]) copy.removeAttribute("id");
  const steps = [
    [t("Pair the tablet"), ({ faults }) => !faults.panel, quiet(t("Scan the code with the tablet, and then tap its screen once.")),
      links.panel && code(links.panel, t("Code for the tablet")), links.watch && code(links.watch, t("Code for others who answer calls"))],
    [t("Fit the cap"), ({ quality }) => Object.keys(quality).length && Object.values(quality).every((word) => word === "good"),
      quiet(t("Add gel until every electrode is round and green, and every line is a small wiggle.")), head, count, traces],
    [t("Find what works"), ({ model }) => model && model.personal, quiet(t("Try the presentations, choose one that works, and then calibrate.")),
      buttons(button(t("Find what works"), () => send("trial")), button(t("Calibrate"), () => send("calibrate"))), findings],
    [t("Add a device"), () => known.config.can_undo && known.config.menus.some(({ items }) => items.some(({ device }) => device)),
      buttons(h("a", { className: "button", href: "#devices/home" }, t("Add a device")))],
    [t("Try the call for help"), () => localStorage.getItem("help tried"), quiet(t("Ask the person to choose the call for help. This phone should ring."))],
  ];
  const cards = steps.map(([heading, , ...parts], index) => card(`${index + 1}. ${heading}`, ...parts));
  follow((status) => {
    if (status.help) localStorage.setItem("help tried", "yes");
    steps.forEach(([heading, isDone], index) => (cards[index].firstChild.textContent = `${index + 1}. ${heading}${isDone(status) ? " ✓" : ""}`));
    drawHead(sites, status.quality);
    count.textContent = Object.keys(status.quality).length ? "" : t("No signal yet.");
    drawFindings(findings, status.calibration || {});
  });
  keepTracing(traces);
  const finish = () => localStorage.setItem("set up", "yes");
  return [...cards, buttons(h("a", { className: "button main", href: "#now", onclick: finish }, t("Finish setting up")))];
}
