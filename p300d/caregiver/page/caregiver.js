// How things are now, and the alarms. Whatever the daemon sends is set as text, never as markup.

import { drawComing, keepingRoom, prepareAnswered } from "./answered.js";
import { askingButton, calibrationParts } from "./calibration.js";
import { byId, h } from "./dom.js";
import { drawFaults } from "./faults.js";
import { Guard } from "./guard.js";
import { drawReach, inAPause } from "./reach.js";
import { practiceParts } from "./practice.js";
import { drawHead } from "./head.js";
import { clock, known, learn, setClock, whenever } from "./known.js";
import { explain, t, when } from "./language.js";
import { Link } from "./link.js";
import { drawNotices, prepareNotices } from "./notices.js";
import { control } from "./press.js";
import { withdrawQuestion } from "./question.js";
import * as sound from "./sound.js";

const ANSWER_STANDS_S = 120;
const advice = () => new Map(Object.entries({
  flat: t("no signal. Check its lead."),
  railed: t("no contact. Press it down and add gel."),
  hum: t("mains hum. Add gel, and move power cables away."),
  noisy: t("noisy. Check that it sits still, and add gel."),
}));
const stateWords = () => ({
  choosing: t("Ready: the menu is flashing"),
  scanning: t("Ready: they choose by hand"),
  practising: t("Practising: only help is sent"),
  confirming: t("Asking for a yes or no"),
  asking: t("Waiting for the answer to a question"),
  writing: t("Writing"),
  ...(known.state?.has_help === false ? { asleep: t("Asleep"), resting: t("Resting") } : {
    asleep: known.status?.choose === "go" ? t("Asleep") : t("Asleep: only waking and help can be chosen"),
    resting: t("Resting: the panel is dim, and only help and waking flash"),
  }),
  calibrating: t("Calibrating"),
  paused: t("Paused by the caregiver"),
});

let link = null;
let needsAnswer = false;
let hasEnded = false;
let toldOfSound = "";
let askedAfterS = null; // the time of the answer that stood when this page last asked
const ring = () => {
  sound.ring(needsAnswer || guard.sounding);
  byId("silence").hidden = !(guard.sounding || (needsAnswer && !known.status));
};
const guard = new Guard(() => {
  byId("abandoned").hidden = !guard.sounding;
  ring();
});
const controls = () => document.querySelectorAll("#urgent button[id]:not(.local), #now button[id]");

export function watch() {
  link = new Link("socket/caregiver", { about: 1 }, (message) => hear(JSON.parse(message)), lose, () => false, beat);
  for (const button of controls()) button.onclick = () => control(button.value || button.id, button.textContent);
  byId("ask").addEventListener("click", () => {
    askedAfterS = known.about.answered_s;
    drawAnswer();
  });
  byId("calibrating").append(...calibrationParts("", true));
  byId("practising").append(...practiceParts("", true));
  byId("rolling-back").append(askingButton("rollback", t("Roll back"), t("Go back to the calibration before this one?")));
  byId("erasing").append(askingButton("erase", t("Erase these"), t("Erase the messages that have been read?")));
  const pausing = (question) => () => `${question} ${inAPause(known.status)}`;
  byId("resume").after(askingButton("pause 600", t("Pause 10 h"), pausing(t("Pause for ten hours?")), "pause-night"),
    askingButton("pause", t("Pause with no end"), pausing(t("Pause with no end?")), "pause-endlessly"));
  prepareNotices();
  prepareAnswered();
  byId("silence").onclick = () => {
    needsAnswer = false; // nothing can be answered until the daemon is back
    guard.silence();
    ring();
  };
  setOffline(t("Connecting…"));
  setInterval(drawAnswer, 1000);
  sound.prepare(soundChanged);
  soundChanged();
}

/** It gets the status now and at each change, until the page is left. */
export const follow = (onStatus) => whenever(["status"], () => known.status && onStatus(known.status));

function lose(why) {
  toldOfSound = "";
  known.about = null;
  learn("status", null);
  const isRefused = why === "unpaired" || why === "ended";
  setOffline(isRefused
    ? t("This screen is no longer paired. Ask for a new code, and scan it.")
    : t("No connection to p300d: what you see is old, and a call for help will not show here. Trying again…"));
  if (isRefused) guard.silence();
  if (why === "ended" && !hasEnded) hasEnded = needsAnswer = true; // it rings once: its holder counts on it for calls
  drawReach(null);
  ring();
  drawAnswer();
}

const hear = (message) => (message.status ? draw(message) : setClock(message));

/** A phone's clock drifts, and stands still while it sleeps, but each press must hold by the daemon's. */
function beat() {
  link.send("clock");
  heard();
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

function drawWords() {
  const { status, about } = known;
  if (!status) return;
  const [gravest] = Object.values(about.codes.faults).map(explain);
  const choosing = status.practice?.running ? "practising" : status.scanning ? "scanning" : "choosing";
  const state = status.resting && status.state === "asleep" ? "resting" : status.state === "choosing" ? choosing : status.state;
  byId("words").textContent = (state === "fault" ? gravest : stateWords()[state]) || status.words;
}
whenever(["status", "state"], drawWords, true);

function draw({ status, recent, messages = [], notices = [], about }) {
  setOffline("");
  setClock((known.about = about));
  learn("status", status);
  guard.afterS = status.guard_s || 0;
  heard();
  for (const id of ["electrodes", "calibration"]) byId(id).hidden = status.eeg === false;
  drawFaults(byId("faults"), { afterFirst: status.state === "fault" });
  byId("state").classList.toggle("stranded", Boolean(status.stranded));
  const [urgency, unread] = keepingRoom(() => {
    drawPause(status);
    drawReach(status);
    drawComing(status.coming, status.coming_too);
    return [drawUrgency(status, about.codes.faults), drawMessages(messages)];
  });
  document.title = urgency || (unread ? t("New message") : t("p300d caregiver"));
  needsAnswer = Boolean(urgency || unread);
  ring();
  drawElectrodes(status.quality || {});
  drawCalibration(status.model || {}, status.calibration || {});
  byId("look").hidden = status.look !== "full";
  drawAnswer();
  drawRecent(recent);
  drawNotices(notices, status);
}

/** No button takes another's place: those that do not apply stay, greyed. */
function drawPause({ state, resting, pause_left_s: leftS, stranded }) {
  const paused = state === "paused";
  byId("paused").hidden = !paused;
  byId("until").textContent = leftS > 5400 ? t("It resumes by itself at {time}.", { time: when(Date.now() + 1000 * leftS) }) : leftS ? t("It resumes by itself in {minutes} min.", { minutes: leftS / 60 }) : t("It will not resume by itself.");
  byId("pause-endlessly").disabled = !leftS && !stranded; // pausing anew accepts that they cannot call
  byId("rest").disabled = Boolean(resting) && !paused;
  byId("wake").disabled = paused || !(state === "asleep" || resting);
}

function drawAnswer() {
  const { confidence, answer, running, by } = known.status?.question || {};
  const ageS = clock().nowS - known.about?.answered_s;
  const stands = answer && ageS < ANSWER_STANDS_S && known.about.answered_s !== askedAfterS;
  const sure = { switch: t("(by switch)"), touch: t("(by touch)") }[by] ?? t("({sure}% sure)", { sure: (100 * confidence).toFixed(1) });
  const none = confidence === null && !["switch", "touch"].includes(by) ? t("No answer, as the question could not be put to the end.")
    : t("No answer. That is not a no: they may be asleep, unsure, or not have heard.");
  const words = running ? t("Waiting for the answer.") : !stands ? "" : { yes: `${t("Yes.")} ${sure}`, no: `${t("No.")} ${sure}` }[answer] || none;
  if (byId("answer").textContent !== words) byId("answer").textContent = words;
  const time = stands && when(Date.now() - 1000 * ageS);
  byId("answered").textContent = stands ? t("At {time}, {seconds} s ago", { time, seconds: Math.round(ageS) }) : "";
  byId("ask").disabled = Boolean(running) || !known.status || known.status.state === "paused";
}

/** Its heading, if anything is urgent. */
function drawUrgency({ help, alarm, reminder, reason, state, stranded }, faults) {
  const lack = state === "paused" ? t("The person cannot call for help") : t("The person cannot choose");
  const causes = Object.values(faults).filter(({ words }) => stranded?.includes(words)).map(explain).join(" ");
  const heading = help ? t("Calling for help") : alarm ? lack : reminder ? t("Still paused") : "";
  const reminding = t("It has been paused for a long time. Look in on the person.");
  if (heading && heading !== byId("urgency").textContent) { // nothing may lie over it, or have pushed it out of sight
    withdrawQuestion();
    requestAnimationFrame(() => (byId("urgent").scrollTop = 0));
  }
  byId("help").hidden = !heading;
  byId("urgency").textContent = heading;
  byId("stranded").textContent = [help && reason, alarm && causes, reminder && reminding].filter(Boolean).join(" ");
  byId("stranded").classList.toggle("reason", Boolean(help && reason));
  byId("acknowledge").textContent = help || alarm ? t("I am coming") : t("Remind me later");
  return heading;
}

/** How many are unread. */
function drawMessages(messages) {
  const row = ({ time, text }) => h("li", {}, h("time", {}, when(time)), h("span", { dir: "auto" }, text));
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
  const rows = poor.map(([name, word]) => h("li", { className: "trouble" }, `${name}: ${advice().get(word) || word}`));
  const count = Object.keys(quality).length;
  list("advice", [h("li", {}, count ? t("{good} of {count} are good.", { good: count - poor.length, count }) : t("No signal.")), ...rows]);
}

function drawCalibration(model, calibration) {
  const words = [model.personal ? t("Calibrated for this person.") : t("Still learning this person from their own choices. Until then it is slower, and doors stay off.")];
  if (model.sees_intent === false) words.push(t("It can hardly tell their looking from their choosing, so a resting gaze may choose something."));
  if (model.personal && model.seconds_per_command) {
    words.push(t("About {seconds} s a command.", { seconds: Math.round(model.seconds_per_command) }));
  }
  if (model.personal && model.channels) {
    words.push(t("The electrodes that matter most: {names}.", { names: model.channels.slice(0, 3).join(", ") }));
  }
  byId("model").textContent = words.join(" ");
  byId("rollback").disabled = Boolean(calibration.running) || !model.personal;
}

function drawRecent(recent) {
  const newestFirst = [...recent].sort((a, b) => new Date(b.time) - new Date(a.time));
  const rows = newestFirst.map(({ time, label, ok, said, obeyed, called }) => {
    if (called) return h("li", {}, h("time", {}, when(time)), h("span", {}, t("Called for help")), h("span", {}));
    const outcome = said ? t("said") : obeyed ? t("done") : ok === null ? t("not sure") : !ok ? t("failed") : obeyed === false ? t("no answer") : t("sent");
    return h("li", { className: obeyed || (ok && obeyed !== false) ? "" : "trouble" }, h("time", {}, when(time)), h("span", {}, label), h("span", {}, outcome));
  });
  list("recent", rows.length ? rows : [h("li", { className: "quiet" }, t("None yet."))]);
}
