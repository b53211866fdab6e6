// How things are now, and the alarms. Whatever the daemon sends is set as text, never as markup.

import { byId, h } from "./dom.js";
import { Guard } from "./guard.js";
import { drawHead } from "./head.js";
import { language, t } from "./language.js";
import { Link } from "./link.js";
import * as sound from "./sound.js";

const ADVICE = new Map(Object.entries({
  flat: t("no signal. Check its lead."),
  railed: t("no contact. Press it down and add gel."),
  hum: t("mains hum. Add gel, and move power cables away."),
  noisy: t("noisy. Check that it sits still, and add gel."),
}));
const QUESTIONS = {
  calibrate: t("Start calibration? The person must attend for a few minutes at most."),
  trial: t("Try each way of presenting choices? It takes up to ten minutes, and you must stay with the person."),
  rollback: t("Go back to the calibration before this one?"),
  erase: t("Erase the messages that have been read?"),
};
const LEARNING = t("Still learning this person from their own choices. Until then it is slower, and doors stay off.");
const CANNOT_SEE_INTENT = t("It can hardly tell their looking from their choosing, so a resting gaze may choose something.");
const LOST = t("No connection to p300d: what you see is old, and a call for help will not show here. Trying again…");
const UNPAIRED = t("This screen is no longer paired. Ask for a new code, and scan it.");
const NOT_AWARENESS = t("No presentation worked today. That says nothing about awareness. Try again on another day.");
const PRESENTATIONS = { grid: t("Grid"), centre: t("Centre"), spoken: t("Spoken") };

let link = null;
let needsAnswer = false;
let toldOfSound = "";
let [latest, follower] = [null, () => {}];
const ring = () => sound.ring(needsAnswer || guard.sounding);
const guard = new Guard(() => {
  byId("abandoned").hidden = !guard.sounding;
  ring();
});
const controls = () => document.querySelectorAll("#urgent button:not(.local), #now button");

export function watch() {
  link = new Link("socket/caregiver", {}, (message) => draw(JSON.parse(message)), lose, () => false, heard);
  for (const button of controls()) button.onclick = () => send(button.value || button.id);
  byId("silence").onclick = () => {
    needsAnswer = false; // nothing can be answered until the daemon is back
    guard.silence();
  };
  sound.prepare(soundChanged);
  soundChanged();
}

export function send(word) {
  if (!QUESTIONS[word] || confirm(QUESTIONS[word])) link.send(word);
}

/** It gets the status now and at each change, in place of the follower before. */
export function follow(onStatus) {
  follower = onStatus;
  if (latest) follower(latest);
}

export function trialWords(trial) {
  const lines = Object.entries(trial).map(([name, { verdict, seconds_per_command: seconds, p }]) => {
    const odds = t("Chance alone: about 1 in {odds}.", { odds: Math.round(1 / p) });
    const words = { usable: t("About {seconds} s a command.", { seconds: Math.round(seconds) }), weak: t("Too weak to rely on.") }[verdict];
    return `${PRESENTATIONS[name]}: ${words ? `${words} ${odds}` : t("No response found.")}`;
  });
  return [...lines, Object.values(trial).some(({ verdict }) => verdict === "usable") ? "" : NOT_AWARENESS].join(" ");
}

function lose(why) {
  toldOfSound = "";
  setOffline(why === "unpaired" ? UNPAIRED : LOST);
  if (why === "unpaired") guard.silence();
}

function heard() {
  guard.heard();
  soundChanged();
}

function soundChanged() {
  const word = sound.isAllowed() ? "audible" : "muted";
  byId("tap").hidden = sound.isAllowed();
  if (word !== toldOfSound && link.send(word)) toldOfSound = word;
}

const list = (id, rows) => byId(id).replaceChildren(...rows);

function setOffline(words) {
  byId("link").textContent = words;
  document.body.classList.toggle("offline", Boolean(words));
  for (const button of controls()) button.disabled = Boolean(words);
}

function draw({ status, recent, messages = [] }) {
  setOffline("");
  guard.afterS = status.guard_s || 0;
  heard();
  byId("words").textContent = status.words.split(/(?<=help\.) /).map((part) => t(part)).join(" ");
  const faults = Object.values(status.faults || {}).filter((words) => words !== status.words);
  list("faults", faults.map((words) => h("li", {}, t(words))));
  byId("state").classList.toggle("stranded", Boolean(status.stranded));
  byId("until").textContent = status.pause_left_s ? t("It resumes by itself in {minutes} min.", { minutes: status.pause_left_s / 60 }) : "";
  const paused = status.state === "paused";
  byId("pause").hidden = byId("pause-briefly").hidden = paused;
  byId("rest").hidden = Boolean(status.resting) && !paused;
  byId("resume").hidden = !paused && !status.resting;
  const [urgency, unread] = [drawUrgency(status), drawMessages(messages)];
  document.title = urgency || (unread ? t("New message") : "p300d caregiver");
  needsAnswer = Boolean(urgency || unread);
  ring();
  drawElectrodes(status.quality || {});
  drawCalibration(status.model || {}, status.calibration || {});
  byId("look").hidden = status.look !== "full";
  drawAnswer(status.question || {});
  drawRecent(recent);
  follower((latest = status));
}

function drawAnswer({ words = "", confidence, answer, running }) {
  const isAnswer = answer === "yes" || answer === "no";
  const sure = () => t("({sure}% sure)", { sure: (100 * confidence).toFixed(1) });
  byId("answer").textContent = isAnswer ? `${t(words)} ${sure()}` : t(words);
  byId("ask").disabled = Boolean(running);
}

/** Its heading, if anything is urgent. */
function drawUrgency({ help, alarm, stranded, reminder }) {
  const heading = help ? t("Calling for help") : alarm ? t("The person cannot choose") : reminder ? t("Still paused") : "";
  byId("help").hidden = !heading;
  byId("urgency").textContent = heading;
  byId("stranded").textContent = t((alarm && stranded) || reminder || "");
  byId("acknowledge").textContent = help || alarm ? t("I am coming") : t("Remind me later");
  return heading;
}

/** How many are unread. */
function drawMessages(messages) {
  const row = ({ time, text }) => {
    const when = new Date(time).toLocaleString(language, { weekday: "short", hour: "2-digit", minute: "2-digit" });
    return h("li", {}, h("time", {}, when), h("span", { dir: "auto" }, text));
  };
  const [unread, read] = [false, true].map((isRead) => messages.filter((message) => message.read === isRead));
  list("unread-messages", unread.map(row));
  list("read-messages", read.reverse().map(row));
  byId("unread").hidden = !unread.length;
  byId("earlier").hidden = !read.length;
  byId("read").value = unread.length ? `read ${unread[unread.length - 1].number}` : "";
  return unread.length;
}

function drawElectrodes(quality) {
  drawHead(byId("sites"), quality);
  const poor = Object.entries(quality).filter(([, word]) => word !== "good");
  const rows = poor.map(([name, word]) => h("li", { className: "trouble" }, `${name}: ${ADVICE.get(word) || word}`));
  const count = Object.keys(quality).length;
  list("advice", [h("li", {}, count ? t("{good} of {count} are good.", { good: count - poor.length, count }) : t("No signal yet.")), ...rows]);
}

function drawCalibration(model, calibration) {
  const words = [model.personal ? t("Calibrated for this person.") : LEARNING];
  if (model.sees_intent === false) words.push(CANNOT_SEE_INTENT);
  if (model.personal && model.seconds_per_command) {
    words.push(t("About {seconds} s a command.", { seconds: Math.round(model.seconds_per_command) }));
  }
  if (model.personal && model.channels) {
    words.push(t("The electrodes that matter most: {names}.", { names: model.channels.slice(0, 3).join(", ") }));
  }
  byId("model").textContent = words.join(" ");
  // What to expect of the model stands just above, and is kept up to date there.
  const outcome = (calibration.words || "").split(" Expect about")[0];
  byId("calibration").textContent = calibration.trial ? trialWords(calibration.trial) : outcome === "Calibrated." ? "" : t(outcome);
  Object.assign(byId("progress"), { hidden: !calibration.running, value: calibration.progress || 0 });
  byId("calibrate").disabled = byId("trial").disabled = Boolean(calibration.running);
  byId("rollback").disabled = Boolean(calibration.running) || !model.personal;
}

function drawRecent(recent) {
  const newestFirst = [...recent].sort((a, b) => new Date(b.time) - new Date(a.time));
  const rows = newestFirst.map(({ time, label, ok, said, obeyed }) => {
    const outcome = said ? t("said") : !ok ? t("failed") : obeyed ? t("done") : obeyed === false ? t("no answer") : t("sent");
    const clock = new Date(time).toLocaleTimeString(language, { hour: "2-digit", minute: "2-digit" });
    return h("li", { className: ok && obeyed !== false ? "" : "trouble" }, h("time", {}, clock), h("span", {}, label), h("span", {}, outcome));
  });
  list("recent", rows.length ? rows : [h("li", { className: "quiet" }, t("None yet."))]);
}
