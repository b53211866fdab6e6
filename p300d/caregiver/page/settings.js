// The settings that are the caregiver's. Ports, paths and the broker are the technician's, and never reach this page.

import { edit, known, save } from "./api.js";
import { button, buttons, card, field, h, quiet, select } from "./dom.js";
import { language, t } from "./language.js";

export const presentationWords = () => ({
  grid: t("Grid: they can aim their eyes"), centre: t("Centre: they see, but cannot aim"), spoken: t("Spoken: by ear alone"),
});

function valueOf(control) {
  if (control.type === "checkbox") return control.checked;
  if (control.type === "textarea") return control.value.split("\n").map((line) => line.trim()).filter(Boolean);
  return control.type === "number" && control.value ? Number(control.value) : control.value;
}

export function settingsPage() {
  const { settings, languages, phones, has_writing: hasWriting } = known.config;
  const names = new Intl.DisplayNames([language], { type: "language" });
  const number = (name) => h("input", { type: "number", step: "any", value: settings[name] });
  const rows = [
    ["language", t("The person's language"), select(languages.map((code) => [code, names.of(code)]), settings.language)],
    ["panel.presentation", t("How choices are presented"), select(Object.entries(presentationWords()), settings["panel.presentation"])],
    ["panel.brightness", t("Brightness or loudness, 10 to 100"), number("panel.brightness")],
    ["speller.phrases", t("Ready phrases, one on each line"), h("textarea", { rows: 4, dir: "auto", value: settings["speller.phrases"].join("\n") })],
    ["sleep.after_s", t("Seconds without a choice before it sleeps (0 is never)"), number("sleep.after_s")],
    ["sleep.at_start", t("Start asleep"), h("input", { type: "checkbox", checked: settings["sleep.at_start"] })],
    ["alerts.after_s", t("Seconds unable to choose before the alarm"), number("alerts.after_s")],
    ["alerts.notify", t("Phones to ring: Apprise addresses, one on each line"), h("textarea", { rows: 2, spellcheck: false })],
  ];
  function onsubmit(event) {
    event.preventDefault();
    const isChanged = ([name, , control]) => JSON.stringify(valueOf(control)) !== JSON.stringify(known.config.settings[name] ?? []);
    edit({ do: "settings", fields: Object.fromEntries(rows.filter(isChanged).map(([name, , control]) => [name, valueOf(control)])) });
  }
  const writing = h("input", { type: "file", accept: ".txt,text/plain", onchange: () => writing.files[0] && save("writing", writing.files[0]) });
  const ringNone = button(t("Ring no phone"), () => edit({ do: "settings", fields: { "alerts.notify": null } }));
  return [
    card(t("Settings"), h("form", { onsubmit }, ...rows.map((row) => field(...row)),
      quiet(t("Phones set now: {count}. They are secret, so they are not shown. New ones replace them.", { count: phones })),
      buttons(h("button", { className: "main" }, t("Save")), phones && ringNone))),
    card(t("The person's own writing"), quiet(t("From their letters or messages, p300d learns which words to offer.")),
      field("writing", hasWriting ? t("Another text file, in place of the last") : t("A text file"), writing)),
  ];
}
