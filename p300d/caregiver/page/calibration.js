// Starting, following and stopping a calibration or a trial. Now and Set up both have this.

import { button, buttons, h } from "./dom.js";
import { known, whenever } from "./known.js";
import { explain, language, t } from "./language.js";
import { control } from "./press.js";
import { askFirst } from "./question.js";

/** @param {Record<string, { verdict: string, seconds_per_command: number, p: number }>} trial */
function trialWords(trial) {
  /** @type {Record<string, string>} */
  const names = { grid: t("Grid"), centre: t("Centre"), spoken: t("Spoken") };
  const lines = Object.entries(trial).map(([name, { verdict, seconds_per_command: seconds, p }]) => {
    const odds = t("Chance alone: about 1 in {odds}.", { odds: Math.round(1 / p) });
    const speed = t("About {seconds} s a command.", { seconds: Math.round(seconds) });
    const words = verdict === "usable" ? speed : verdict === "weak" && t("Too weak to rely on.");
    return `${names[name]}: ${words ? `${words} ${odds}` : t("No response found.")}`;
  });
  const none = t("No presentation worked today. That says nothing about awareness. Try again on another day.");
  return [...lines, Object.values(trial).some(({ verdict }) => verdict === "usable") ? "" : none].join(" ");
}

/** @param {import("./known.js").Told | undefined} told */
function outcomeWords(told) {
  if (!told) return "";
  return told.is_vague && told.words && language === "en" ? told.words : explain(told);
}

/**
 * A button that asks first, and then sends a control word.
 * @param {string} word
 * @param {string} words
 * @param {string | (() => string)} question
 */
export const askingButton = (word, words, question, id = word) =>
  button(
    words,
    async () => (await askFirst(typeof question === "string" ? question : question(), words)) && control(word, words),
    { id },
  );

/** @param {string} prefix of the buttons' ids */
export function calibrationParts(prefix = "", isLasting = false) {
  const outcome = h("p", { role: "status" });
  const progress = h("progress", { id: `${prefix}progress`, "aria-label": t("Calibration") });
  const starters = [
    ["calibrate", t("Calibrate"), t("Start calibration? The person must attend for a few minutes at most.")],
    [
      "trial",
      t("Find what works"),
      t("Try each way of presenting choices? It takes up to ten minutes, and you must stay with the person."),
    ],
  ].map(([word, words, question]) => askingButton(word, words, question, prefix + word));
  const stop = button(t("Stop"), () => control("stop", t("Stop")), { id: `${prefix}stop` });
  const draw = () => {
    const { running, trial, progress: share } = known.status?.calibration ?? {};
    outcome.textContent = trial ? trialWords(trial) : outcomeWords(known.about?.codes.calibration);
    Object.assign(progress, { hidden: !running, value: share ?? 0 });
    for (const starter of starters) starter.disabled = Boolean(running) || !known.status;
    stop.hidden = !running;
  };
  whenever(["status"], draw, isLasting);
  return [buttons(...starters, stop), progress, outcome];
}
