// How is it going?

import { button, buttons, card, h, quiet } from "./dom.js";
import { redraw } from "./faults.js";
import { ask, known, token, whenever } from "./known.js";
import { locale, t } from "./language.js";
import { barPlot, responsePlot } from "./plots.js";
import { press, wordsFor } from "./press.js";

const SHOWN_DAYS = 14;
const SHOWN_MONTHS = 24;
const ASKED_EVERY_MS = 5000;

const hasCap = () => known.status?.eeg !== false;
const hasHands = () => Boolean(known.status?.switch || known.status?.touch);

function advice({ slower, fewer, is_compared: isCompared, electrodes }) {
  if (!slower && !fewer) return [quiet(isCompared ? t("No fall in speed has been seen.") : t("There are too few commands to tell whether speed has changed."))];
  const warning = (words) => h("p", { className: "trouble" }, words);
  return [
    slower && warning(t("Choosing has slowed from {before} to {now} seconds.", { now: Math.round(slower.now_s), before: Math.round(slower.before_s) })),
    fewer && warning(t("Commands have fallen from {before} to {now} a day. Choosing may have become hard.", { now: Math.round(fewer.now), before: Math.round(fewer.before) })),
    h("p", {}, electrodes.length
      ? t("These electrodes were often poor: {names}. Add gel, and check their leads.", { names: electrodes.join(", ") })
      : t("Try after a rest, and calibrate. If their eyes have weakened, press Find what works.")),
  ];
}

function qualityTable(days) {
  const electrodes = [...new Set(days.flatMap(({ good }) => Object.keys(good)))];
  const cell = (share) => h("td", { className: share < 0.8 ? "poor" : "" }, share === undefined ? "–" : `${Math.round(100 * share)}`);
  return h("table", {}, h("caption", {}, t("Per cent of the time that each electrode was good")),
    h("tr", {}, h("td"), ...days.map(({ at }) => h("th", { scope: "col" }, at.toLocaleDateString(locale, { weekday: "short" }).slice(0, 3)))),
    ...electrodes.map((name) => h("tr", {}, h("th", { scope: "row" }, name), ...days.map(({ good }) => cell(good[name])))));
}

/** Up to today, with those on which nothing was noted. */
function lastDays({ days, today }) {
  return Array.from({ length: SHOWN_DAYS }, (_, index) => {
    const date = new Date(Date.parse(today) - (SHOWN_DAYS - 1 - index) * 86_400_000).toISOString().slice(0, 10);
    const empty = { use_s: 0, stranded_s: 0, commands: 0, command_s: null, good: {}, response: [] };
    return { ...empty, ...days.find((day) => day.date === date), at: new Date(`${date}T12:00`) };
  });
}

/** From the first month of use up to this one, with those between in which nothing was chosen. */
function monthsCard({ months, today }, worse) {
  const [year, month] = today.split("-").map(Number);
  const all = Array.from({ length: SHOWN_MONTHS }, (_, index) => new Date(Date.UTC(year, month - SHOWN_MONTHS + index, 15)));
  const key = (at) => at.toISOString().slice(0, 7);
  const shown = all.filter((at) => key(at) >= months[0]?.month);
  const series = (name) => shown.map((at) => [
    at.toLocaleDateString(locale, { month: "numeric", year: "2-digit" }), months.find((each) => each.month === key(at))?.[name] ?? null,
  ]);
  return shown.length > 1 && card(t("Month by month"), barPlot(worse(t("Seconds a command")), series("command_s"), "poor"),
    barPlot(t("Commands a day"), series("commands")));
}

/** It opens beside the app, which must stay open to ring. */
function reportCard() {
  const opener = h("a", { className: "button main", href: `api/report?token=${token}`, target: "_blank", hidden: true }, t("Open the report"));
  const make = async () => (opener.hidden = Boolean((await press("report", "", wordsFor(t("Make a report")))).errors));
  const section = card(t("A report to print"), quiet(t("One page on the last calibration, in English, for a doctor or a therapist.")),
    buttons(button(t("Make a report"), make), opener));
  whenever(["config", "status"], () => (section.hidden = !known.config || !hasCap()));
  return section;
}

function cards(summary) {
  const days = lastDays(summary);
  const series = (value) => days.map((day) => [day.at.toLocaleDateString(locale, { day: "numeric", month: "numeric" }), value(day)]);
  const worse = (caption) => `${caption} (${t("taller is worse")})`;
  const answered = summary.days.filter(({ response }) => response.length);
  const latest = answered[answered.length - 1];
  const responses = answered.filter(({ electrode }) => electrode === latest.electrode).slice(-7).map(({ response }) => response);
  const time = card(t("Time"), barPlot(t("Hours in use"), series((day) => day.use_s / 3600)),
    barPlot(worse(t("Minutes unable to choose")), series((day) => day.stranded_s / 60), "poor"));
  if (!hasCap()) return [time];
  const uncounted = hasHands() && quiet(t("Choices made without the cap are not counted here."));
  return [
    card(t("How is it going?"), ...advice(summary), uncounted, barPlot(worse(t("Seconds a command")), series((day) => day.command_s), "poor"),
      barPlot(t("Commands a day"), series((day) => day.commands))),
    time,
    monthsCard(summary, worse),
    card(t("Electrodes"), qualityTable(days.slice(-7))),
    latest && card(t("Brain response"), responsePlot(t("The average at {electrode}: the last day bright, earlier ones faint", latest), responses)),
  ];
}

export function historyPage() {
  const holder = h("div", { className: "contents" }, quiet(t("Connecting…")));
  async function keepDrawing() {
    const summary = await ask("history");
    if (summary?.days) redraw(holder, [summary, hasCap(), hasHands()], () => cards(summary));
    setTimeout(() => holder.isConnected && keepDrawing(), ASKED_EVERY_MS);
  }
  keepDrawing();
  return [holder, reportCard()];
}
