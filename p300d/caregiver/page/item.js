// One item's form. Only what was changed is sent, so the rest of its lines stay as they were written.

import { ask, edit, showErrors, tell } from "./api.js";
import { found } from "./devices.js";
import { button, buttons, card, field, h, select } from "./dom.js";
import { t } from "./language.js";
import { mediaUrl } from "./media.js";
import { address, menuNamed, menuOptions } from "./menus.js";
import { asWav, canRecord, record } from "./recording.js";

const actionWords = () => ({
  toggle: t("On or off"), on: t("On"), off: t("Off"), dim: t("Dim"), open: t("Open"), close: t("Close"), stop: t("Stop"),
  lock: t("Lock"), unlock: t("Unlock"), press: t("Press"), volume_up: t("Louder"), volume_down: t("Quieter"),
  media_play_pause: t("Play or pause"),
});
const otherKinds = () => [
  ["say", t("Says something")], ["menu", t("Opens a new menu")], ["speller", t("Opens the keyboard")],
  ["help", t("Calls for help")], ["sleep", t("Stops the flashing")],
];

/** The fields for a photo and a sound. `chosen` gets each as a file, or null where it is to be removed. */
function mediaFields(item, chosen) {
  const shown = h("img", { className: "photo", alt: "", hidden: !item.picture });
  if (item.picture) shown.src = mediaUrl(item.picture);
  const [photo, sound] = ["image/*", "audio/*"].map((accept) => h("input", { type: "file", accept }));
  photo.onchange = () => {
    chosen.picture = photo.files[0];
    if (chosen.picture) Object.assign(shown, { src: URL.createObjectURL(chosen.picture), hidden: false });
  };
  sound.onchange = () => (chosen.sound = sound.files[0]);
  const remover = (key, text) => button(text, ({ target }) => {
    chosen[key] = null;
    target.disabled = true;
    if (key === "picture") shown.hidden = true;
  });
  let stop = null;
  const recorder = button(t("Record"), async () => {
    if (stop) chosen.sound = await stop();
    stop = stop ? null : await record().catch(() => tell(t("The microphone is not allowed."), true));
    recorder.textContent = stop ? t("Stop") : chosen.sound ? t("Record again") : t("Record");
  });
  return [
    field("picture", t("Photo"), photo), shown, field("sound", t("Recorded voice"), sound),
    buttons(canRecord && recorder, (item.picture || item.emoji) && remover("picture", t("Remove the photo")),
      item.has_sound && remover("sound", t("Remove the sound"))),
  ];
}

/** The names under which the daemon has kept them, or null. */
async function uploaded(chosen) {
  const names = {};
  for (const [key, file] of Object.entries(chosen).filter(([, each]) => each !== undefined)) {
    tell(t("Saving…"));
    const answer = file ? await ask(key, key === "sound" ? await asWav(file) : file) : { name: null };
    if (answer.errors) return showErrors(answer.errors.map((error) => ({ ...error, field: key })));
    names[key] = answer.name;
  }
  return names;
}

function elsewhere(menu, index, item) {
  const to = select(menuOptions().filter(([name]) => name !== menu.name));
  const act = async (change) => (await edit({ menu: menu.name, index, ...change })) && (location.hash = address("menus", menu.name));
  return card(t("Move or remove"), to.length && field("to", t("Menu"), to), buttons(
    to.length && button(t("Move there"), () => act({ do: "move_to_menu", to: to.value })),
    button(t("Remove"), () => confirm(t("Remove {label}, and any menu that only it opens?", item)) && act({ do: "remove" }))));
}

export function itemPage(menuName, position, deviceNumber) {
  const [menu, index, device] = [menuNamed(menuName), Number(position), found.devices[deviceNumber]];
  const old = menu.items[index];
  const firstAction = device ? Object.values(device.actions)[0] : {};
  const item = old || { label: "", say: "", confirm: Boolean(firstAction.confirm), repeat: false };
  const controls = {
    label: h("input", { value: item.label, dir: "auto" }),
    say: h("input", { value: item.say, dir: "auto" }),
    confirm: h("input", { type: "checkbox", checked: item.confirm }),
    repeat: h("input", { type: "checkbox", checked: item.repeat }),
  };
  const does = select(device ? Object.keys(device.actions).map((action) => [action, actionWords()[action] || action]) : otherKinds());
  let suggested = "";
  does.onchange = () => {
    if (!device || controls.label.value !== suggested) return;
    const name = device.name.replaceAll("_", " ").slice(0, 60);
    controls.label.value = suggested = does.value === "toggle" ? name : `${name}: ${does.selectedOptions[0].text}`;
  };
  does.onchange();

  const chosen = {};
  async function submit(event) {
    event.preventDefault();
    const names = await uploaded(chosen);
    if (!names) return;
    const fields = device ? { label: "", ...device.actions[does.value] } : {};
    delete fields.confirm;
    for (const [key, control] of Object.entries(controls)) {
      const value = control.type === "checkbox" ? control.checked : control.value;
      if (old ? value !== old[key] : value) fields[key] = value || null;
    }
    const kind = old || device ? "" : does.value;
    if (kind === "say") fields.say ||= true;
    else if (kind && kind !== "menu") fields.opens = kind;
    const change = { do: old ? "change" : kind === "menu" ? "add_menu" : "add", menu: menu.name, index, fields: { ...fields, ...names } };
    if (await edit(change)) location.hash = address("menus", menu.name);
  }

  const form = h("form", { onsubmit: submit },
    !old && field("action", t("What it does"), does),
    field("label", t("Words on the screen"), controls.label),
    field("say", t("What it says aloud"), controls.say),
    ...mediaFields(item, chosen),
    field("confirm", t("Ask yes or no first"), controls.confirm),
    (device || item.device) && field("repeat", t("Repeat while the person keeps attending"), controls.repeat),
    buttons(h("button", { className: "main" }, t("Save")), h("a", { className: "button", href: address("menus", menu.name) }, t("Cancel"))));
  return [card(old ? old.label : device ? device.name : t("Add something else"), form), old && elsewhere(menu, index, old)].filter(Boolean);
}
