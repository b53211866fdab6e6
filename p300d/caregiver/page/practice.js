// Practice with the real menus. Also "Try it", for a device's item.

import { button, buttons, card, h, quiet } from "./dom.js";
import { clock, known, whenever } from "./known.js";
import { t } from "./language.js";
import { control, press } from "./press.js";
import { askFirst } from "./question.js";

/**
 * @param {HTMLElement} element
 * @param {string} words
 */
export function say(element, words) {
  if (element.textContent !== words) element.textContent = words; // or a screen reader would repeat it
}

/** @param {{ running: boolean, wanted: string | null, made: number, of: number, right: number, median_s: number | null }} practice */
function practiceWords({ running, wanted, made, of, right, median_s: seconds }) {
  const asked = wanted ? t("Asked for: {label}.", { label: wanted }) : "";
  if (running) return `${t("Practising: only help is sent")} (${made}/${of}). ${asked}`;
  if (!made) return "";
  const speed = seconds === null ? "" : t("About {seconds} s a command.", { seconds });
  return `${t("Last practice: {right} of {made} right.", { right, made })} ${speed}`;
}

/** @param {string} prefix of the ids */
export function practiceParts(prefix = "", isLasting = false) {
  const outcome = h("p", { id: `${prefix}practised`, role: "status" });
  const start = button(t("Practise"), () => control("practice", t("Practise")), { id: `${prefix}practice` });
  const stop = button(t("Stop"), () => control("stop", t("Stop")), { id: `${prefix}stop-practice` });
  const draw = () => {
    const { practice, state, calibration } = known.status ?? {};
    say(outcome, practice ? practiceWords(practice) : "");
    start.disabled = !state || state === "paused" || Boolean(calibration?.running || practice?.running);
    stop.hidden = !practice?.running;
  };
  whenever(["status"], draw, isLasting);
  const about = t("It asks for ten items from the real menus. Nothing is sent but a call for help.");
  return [quiet(about), buttons(start, stop), outcome];
}

/**
 * @param {string} menu
 * @param {() => { id: string, label: string }} current the item as it is saved
 */
export function tryCard(menu, current) {
  const outcome = h("p", { id: "tried", role: "status" });
  /** @type {Record<string, string>} */
  const outcomes = {
    obeyed: t("The device has done it."),
    silent: t("It was sent, but the device did not respond."),
    unsure: t("It may have gone out. Look at the device before you try again."),
    sent: t("It was sent. Look whether the device has done it."),
  };
  const send = async () => {
    const { id, label } = current();
    const was = known.config.facts[`${menu}/${id}`];
    if (!(await askFirst(t("Send {label} to the real device, once?", { label }), t("Try it")))) return;
    say(outcome, "");
    const words = { waiting: `${label}…`, done: `${label}: ${t("sent")}`, failed: `${label}: ${t("failed")}.` };
    const answer = await press("try", JSON.stringify({ menu, id, was }), words, { asked: String(clock().nowS) });
    say(outcome, outcomes[answer.outcome] ?? "");
  };
  return card(t("Try it"), buttons(button(t("Try it"), send, { id: "try" })), outcome);
}
