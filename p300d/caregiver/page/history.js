// How is it going?

import { ask } from "./api.js";
import { card, h, quiet } from "./dom.js";
import { language, t } from "./language.js";
import { barPlot, responsePlot } from "./plots.js";

const SHOWN_DAYS = 14;

function advice(slower) {
  if (!slower) return [quiet(t("No fall in speed has been seen."))];
  const times = { now: Math.round(slower.now_s), before: Math.round(slower.before_s) };
  return [
    h("p", { className: "trouble" }, t("Choosing has slowed from {before} to {now} seconds.", times)),
    h("p", {}, slower.electrodes.length
      ? t("These electrodes were often poor: {names}. Add gel, and check their leads.", { names: slower.electrodes.join(", ") })
      : t("Try after a rest, and calibrate. If their eyes have weakened, press Find what works.")),
  ];
}

function qualityTable(days, nameOf) {
  const electrodes = [...new Set(days.flatMap(({ good }) => Object.keys(good)))];
  const cell = (share) => h("td", { className: share < 0.8 ? "poor" : "" }, share === undefined ? "–" : `${Math.round(100 * share)}`);
  return h("table", {}, h("caption", {}, t("Per cent of the time that each electrode was good")),
    h("tr", {}, h("td"), ...days.map((day) => h("th", { scope: "col" }, nameOf(day)))),
    ...electrodes.map((name) => h("tr", {}, h("th", { scope: "row" }, name), ...days.map(({ good }) => cell(good[name])))));
}

export async function historyPage() {
  const { days: all = [], slower } = await ask("history");
  const days = all.slice(-SHOWN_DAYS);
  const nameOf = ({ date }) => new Date(`${date}T12:00`).toLocaleDateString(language, { day: "numeric", month: "numeric" });
  const series = (value) => days.map((day) => [nameOf(day), value(day)]);
  const answered = days.filter(({ response }) => response.length);
  const latest = answered[answered.length - 1];
  const responses = answered.filter(({ electrode }) => electrode === latest.electrode).slice(-7).map(({ response }) => response);
  return [
    card(t("How is it going?"), ...advice(slower), barPlot(t("Seconds a command"), series((day) => day.command_s))),
    card(t("Time"), barPlot(t("Hours in use"), series((day) => day.use_s / 3600)),
      barPlot(t("Minutes unable to choose"), series((day) => day.stranded_s / 60), "poor")),
    card(t("Electrodes"), qualityTable(days.slice(-7), nameOf)),
    latest && card(t("Brain response"), responsePlot(t("The average at {electrode}: the last day bright, earlier ones faint", latest), responses)),
  ].filter(Boolean);
}
