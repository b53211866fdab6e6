// The devices that have announced themselves, to pick from.

import { card, field, h, quiet } from "./dom.js";
import { ask } from "./known.js";
import { explain, t } from "./language.js";
import { address } from "./menus.js";

const MOST_SHOWN = 100;

export const found = { devices: [] };

export const findDevices = async () => (await ask("devices")) || { errors: [{ code: "no devices" }] };

const plain = (words) => words.normalize("NFD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

export function devicesPage(menu = "home") {
  const [list, note] = [h("ul", { className: "rows" }), Object.assign(quiet(t("Looking for devices…")), { role: "status" })];
  const search = h("input", { type: "search" });
  search.oninput = () => {
    const sought = search.value.split(/[\s_-]/).map(plain);
    const fitting = found.devices.filter(({ name }) => sought.every((word) => plain(name).includes(word))).slice(0, MOST_SHOWN);
    list.replaceChildren(...fitting.map(({ name, source }) => (
      h("li", {}, h("a", { href: address("item", menu, "new", `${source} ${name}`) }, h("bdi", {}, name), h("small", {}, source)))
    )));
  };
  findDevices().then(({ devices = [], errors }) => {
    found.devices = devices;
    const none = t("No device has announced itself. Ask the technician to connect the home's devices.");
    note.textContent = errors ? explain(errors[0]) : devices.length ? "" : none;
    search.oninput();
  });
  return [card(t("Add a device"), field("search", t("Search"), search), note, list)];
}
