// The settings that are the caregiver's. Ports, paths and the broker are the technician's, and never reach this page.

import { changesLink } from "./changes.js";
import { button, buttons, card, field, h, quiet, select } from "./dom.js";
import { whyNoGo } from "./faults.js";
import { form } from "./form.js";
import { handLabels, switchParts } from "./practice.js";
import { known, whenever } from "./known.js";
import { language, t } from "./language.js";
import { contactsCard, eventsCard } from "./outside.js";
import { phonesCard } from "./phones.js";
import { edit, save } from "./press.js";
import { voiceCard } from "./voice.js";

export const presentationWords = () => ({
  grid: t("Grid: they can aim their eyes"), centre: t("Centre: they see, but cannot aim"), spoken: t("Spoken: by ear alone"),
});

export const settingLabels = () => ({
  language: t("The person's language"),
  "panel.presentation": t("How choices are presented"),
  "panel.choose": t("How the person chooses on the grid"),
  "panel.brightness": t("Brightness or loudness, 10 to 100"),
  "speller.phrases": t("Ready phrases, one on each line"),
  "speller.quick": t("Quick words, spoken without being written"),
  "speller.voice": t("Voice"),
  "speller.speed": t("Speed, 50 to 200"),
  "sleep.after_s": t("Seconds without a choice before it sleeps (0 is never)"),
  "sleep.at_start": t("Start asleep"),
  "alerts.after_s": t("Seconds unable to choose before the alarm"),
  "alerts.notify": t("Phones to ring"),
  ...handLabels(),
});

/** What the choice between counting and Go means, and why Go is not in use if it was asked for. */
function aboutGo() {
  const why = h("p", { id: "choose-why", className: "trouble", role: "status" });
  whenever(["status"], () => (why.textContent = whyNoGo()));
  return [
    quiet(t("With Go, the person counts what they want until it gets a ring, then looks at Go and counts that. It is quicker and safer than counting alone, and needs no new calibration. Show them before you change it.")),
    why,
  ];
}

function writingCard() {
  const [writing, outcome] = [h("input", { type: "file", accept: ".txt,.zip,.json,text/plain" }), h("div", { id: "learnt", className: "field", role: "status" })];
  const send = async (file, writer = "") => {
    const { learnt, errors } = await save("writing", file, { query: { writer } });
    const { sentences = [], writers = [], writer: chosen } = learnt ?? errors?.[0].values ?? {};
    const names = writers.map((name) => button(name, () => send(file, name), { "aria-pressed": String(name === chosen), className: name === chosen ? "main" : "" }));
    outcome.replaceChildren(
      ...(names.length > 1 ? [h("p", {}, t("Who is the person in this chat? Only their lines are kept.")), buttons(...names)] : []),
      ...(sentences.length ? [h("p", {}, t("Some of what was learnt:")), h("ul", {}, ...sentences.map((each) => h("li", { dir: "auto" }, each)))] : []),
    );
  };
  writing.onchange = () => writing.files[0] && send(writing.files[0]).then(() => (writing.value = ""));
  const labelled = field("writing", "", writing);
  whenever(["config"], () => (labelled.firstChild.textContent = known.config.has_writing ? t("Another text file, in place of the last") : t("A text file")));
  return card(t("The person's own writing"), quiet(t("From their letters or messages, p300d learns which words to offer.")), labelled, outcome);
}

export function settingsPage() {
  const names = Intl.DisplayNames ? new Intl.DisplayNames([language], { type: "language" }) : { of: (code) => code };
  const entry = (name, control = h("input", { type: "number", step: "any" })) => (
    { name, label: settingLabels()[name], control, saved: () => known.config.settings[name] }
  );
  const choose = select([["go", t("Ring, then Go (recommended)")], ["count", t("Counting alone")]]);
  const about = aboutGo();
  const settings = form([
    entry("language", select(known.config.languages.map((code) => [code, names.of(code)]))),
    entry("panel.presentation", select(Object.entries(presentationWords()))),
    entry("panel.choose", choose),
    ...about,
    entry("panel.brightness"),
    entry("speller.phrases", h("textarea", { rows: 4, dir: "auto" })),
    entry("speller.quick", h("textarea", { rows: 3, dir: "auto" })),
    entry("sleep.after_s"),
    entry("sleep.at_start", h("input", { type: "checkbox" })),
    entry("alerts.after_s"),
    ...switchParts(),
  ], (fields) => edit({ do: "settings", fields }, Object.keys(fields)));
  whenever(["status"], () => {
    if (known.status) for (const ofTheCap of [choose.parentElement, ...about]) ofTheCap.hidden = known.status.eeg === false;
  });
  return [card(t("Settings"), settings, buttons(changesLink())), phonesCard(), contactsCard(), eventsCard(), voiceCard(), writingCard()];
}
