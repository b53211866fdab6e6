// The voice in which the person speaks. p300d's own can be heard anywhere, and a tablet's own only on that tablet.

import { button, card, h, quiet, select } from "./dom.js";
import { form } from "./form.js";
import { known, token } from "./known.js";
import { explain, t } from "./language.js";
import { tell } from "./outcome.js";
import { edit } from "./press.js";
import { play } from "./recording.js";
import { say, voicesFor } from "./sound.js";

export function voiceCard() {
  const { settings, spoken_language: language } = known.config;
  const own = { man: t("A man"), "man 2": `${t("A man")} 2`, woman: t("A woman"), "woman 2": `${t("A woman")} 2` };
  const here = voicesFor(language).map((/** @type {{ name: string }} */ { name }) => [name, name]);
  const saved = settings["speller.voice"];
  const names = { [saved]: saved, "": t("The usual one"), ...own, ...Object.fromEntries(here) };
  const [voice, speed] = [
    select(Object.entries(names)),
    h("input", { type: "number", min: 50, max: 200, required: true }),
  ];
  const failed = () => tell(explain({ code: "speech" }), true);
  const listen = () => {
    if (!speed.checkValidity()) return tell(t("Speed, 50 to 200"), true);
    const text = known.config.settings["speller.phrases"][0] ?? "1, 2, 3, 4, 5.";
    const speech = { text, language, voice: voice.value, speed: speed.value };
    const isHere = here.some((/** @type {string[]} */ [name]) => !voice.value || name === voice.value);
    if (isHere) say(speech, failed);
    else if (voice.value && !(voice.value in own)) tell(t("Only the tablet has that voice."), true);
    else play(`api/voice?${new URLSearchParams({ ...speech, token })}`).catch(failed);
  };
  /** @type {(name: string, label: string, control: HTMLInputElement) => import("./form.js").Entry} */
  const entry = (name, label, control) => ({ name, label, control, saved: () => known.config.settings[name] });
  const choosing = form(
    [entry("speller.voice", t("Voice"), voice), entry("speller.speed", t("Speed, 50 to 200"), speed)],
    (fields) => edit({ do: "settings", fields }, Object.keys(fields)),
    { words: t("Use this voice"), beside: [button(t("Listen"), listen, { id: "hear-voice" })] },
  );
  return card(t("Voice"), quiet(t("For one of the tablet's own voices, open this page on the tablet.")), choosing);
}
