// The devices that have announced themselves, to pick from.

import { ask } from "./api.js";
import { card, field, h, quiet } from "./dom.js";
import { t } from "./language.js";
import { address } from "./menus.js";

const MOST_SHOWN = 100;

export const found = { devices: [] };

export function devicesPage(menu = "home") {
  const [list, note] = [h("ul", { className: "rows" }), Object.assign(quiet(t("Looking for devices…")), { role: "status" })];
  const search = h("input", { type: "search" });
  search.oninput = () => {
    const rows = found.devices.map((device, number) => ({ ...device, number }));
    const fitting = rows.filter(({ name }) => name.toLowerCase().includes(search.value.toLowerCase())).slice(0, MOST_SHOWN);
    list.replaceChildren(...fitting.map(({ name, source, number }) => (
      h("li", {}, h("a", { href: address("item", menu, "new", number) }, h("bdi", {}, name), h("small", {}, source)))
    )));
  };
  ask("devices").then(({ devices = [], errors }) => {
    found.devices = devices;
    const none = t("No device has announced itself. Ask the technician to connect the home's devices.");
    note.textContent = errors ? t(errors[0].words) : devices.length ? "" : none;
    search.oninput();
  });
  return [card(t("Add a device"), field("search", t("Search"), search), note, list)];
}
