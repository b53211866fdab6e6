// The caregiver view. Whatever the daemon sends is set as text, never as markup.

import { Guard } from "./guard.js";
import { drawHead } from "./head.js";
import { Link } from "./link.js";
import * as sound from "./sound.js";

const ADVICE = new Map(Object.entries({
  flat: "no signal. Check its lead.",
  railed: "no contact. Press it down and add gel.",
  hum: "mains hum. Add gel, and move power cables away.",
  noisy: "noisy. Check that it sits still, and add gel.",
}));
const QUESTIONS = {
  calibrate: "Start calibration? The person must watch the panel for about a minute.",
  trial: "Try each way of presenting choices? It takes up to ten minutes, and you must stay with the person.",
  rollback: "Go back to the calibration before this one?",
  erase: "Erase the messages that have been read?",
};
const LEARNING = "Still learning this person from their own choices. Until then it is slower, and doors stay off.";
const CANNOT_SEE_INTENT = "It can hardly tell their looking from their choosing, so a resting gaze may choose something.";
const LOST = "No connection to p300d: what you see is old, and a call for help will not show here. Trying again…";
const UNPAIRED = "This screen is no longer paired. Run “p300d pair” and scan the new code.";

const byId = (id) => document.getElementById(id);
let needsAnswer = false;
let toldOfSound = "";
const ring = () => sound.ring(needsAnswer || guard.sounding);
const guard = new Guard(() => {
  byId("abandoned").hidden = !guard.sounding;
  ring();
});
const link = new Link("socket/caregiver", {}, (message) => draw(JSON.parse(message)), lose, () => false, heard);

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

function element(tag, textContent, className = "") {
  return Object.assign(document.createElement(tag), { textContent, className });
}

function list(id, rows) {
  byId(id).textContent = "";
  byId(id).append(...rows);
}

function setOffline(words) {
  byId("link").textContent = words;
  document.body.classList.toggle("offline", Boolean(words));
  for (const button of document.querySelectorAll("button:not(.local)")) button.disabled = Boolean(words);
}

function draw({ status, recent, messages = [] }) {
  setOffline("");
  guard.afterS = status.guard_s || 0;
  heard();
  byId("words").textContent = status.words;
  const faults = Object.values(status.faults || {}).filter((words) => words !== status.words);
  list("faults", faults.map((words) => element("li", words)));
  byId("state").classList.toggle("stranded", Boolean(status.stranded));
  byId("until").textContent = status.pause_left_s ? `It resumes by itself in ${status.pause_left_s / 60} min.` : "";
  const paused = status.state === "paused";
  byId("pause").hidden = byId("pause-briefly").hidden = paused;
  byId("rest").hidden = Boolean(status.resting) && !paused;
  byId("resume").hidden = !paused && !status.resting;
  const [urgency, unread] = [drawUrgency(status), drawMessages(messages)];
  document.title = urgency || (unread ? "New message" : "p300d caregiver");
  needsAnswer = Boolean(urgency || unread);
  ring();
  drawElectrodes(status.quality || {});
  drawCalibration(status.model || {}, status.calibration || {});
  byId("look").hidden = status.look !== "full";
  drawAnswer(status.question || {});
  drawRecent(recent);
}

function drawAnswer({ words = "", confidence, answer, running }) {
  const isAnswer = answer === "yes" || answer === "no";
  byId("answer").textContent = isAnswer ? `${words} (${(100 * confidence).toFixed(1)}% sure)` : words;
  byId("ask").disabled = Boolean(running);
}

/** Its heading, if anything is urgent. */
function drawUrgency({ help, alarm, stranded, reminder }) {
  const heading = help ? "Calling for help" : alarm ? "The person cannot choose" : reminder ? "Still paused" : "";
  byId("help").hidden = !heading;
  byId("urgency").textContent = heading;
  byId("stranded").textContent = (alarm && stranded) || reminder || "";
  byId("acknowledge").textContent = help || alarm ? "I am coming" : "Remind me later";
  return heading;
}

/** How many are unread. */
function drawMessages(messages) {
  const row = ({ time, text }) => {
    const item = element("li", "");
    const when = new Date(time).toLocaleString([], { weekday: "short", hour: "2-digit", minute: "2-digit" });
    item.append(element("time", when), Object.assign(element("span", text), { dir: "auto" }));
    return item;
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
  const rows = poor.map(([name, word]) => element("li", `${name}: ${ADVICE.get(word) || word}`, "trouble"));
  const count = Object.keys(quality).length;
  list("advice", [element("li", count ? `${count - poor.length} of ${count} are good.` : "No signal yet."), ...rows]);
}

function drawCalibration(model, calibration) {
  const words = [model.personal ? "Calibrated for this person." : LEARNING];
  if (model.sees_intent === false) words.push(CANNOT_SEE_INTENT);
  if (model.personal && model.seconds_per_command) {
    words.push(`About ${Math.round(model.seconds_per_command)} s a command.`);
  }
  if (model.personal && model.channels) {
    words.push(`The electrodes that matter most: ${model.channels.slice(0, 4).join(", ")}.`);
  }
  byId("model").textContent = words.join(" ");
  byId("calibration").textContent = calibration.words || "";
  Object.assign(byId("progress"), { hidden: !calibration.running, value: calibration.progress || 0 });
  byId("calibrate").disabled = byId("trial").disabled = Boolean(calibration.running);
  byId("rollback").disabled = Boolean(calibration.running) || !model.personal;
}

function drawRecent(recent) {
  const newestFirst = [...recent].sort((a, b) => new Date(b.time) - new Date(a.time));
  const rows = newestFirst.map(({ time, label, ok, said, obeyed }) => {
    const row = element("li", "", ok && obeyed !== false ? "" : "trouble");
    const outcome = said ? "said" : !ok ? "failed" : obeyed ? "done" : obeyed === false ? "no answer" : "sent";
    const clock = new Date(time).toLocaleTimeString([], { hour: "2-digit", minute: "2-digit" });
    row.append(element("time", clock), element("span", label), element("span", outcome));
    return row;
  });
  list("recent", rows.length ? rows : [element("li", "None yet.", "quiet")]);
}

for (const button of document.querySelectorAll("button:not(.local)")) {
  button.onclick = () => {
    if (!QUESTIONS[button.id] || confirm(QUESTIONS[button.id])) link.send(button.value || button.id);
  };
}
byId("silence").onclick = () => {
  needsAnswer = false; // nothing can be answered until the daemon is back
  guard.silence();
};
sound.prepare(soundChanged);
soundChanged();
