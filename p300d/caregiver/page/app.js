// Moves between the app's pages. What is urgent stays in sight, and rings, on all of them.

import { ask, known, save, showErrors, tell } from "./api.js";
import { watch } from "./caregiver.js";
import { devicesPage } from "./devices.js";
import { byId } from "./dom.js";
import { historyPage } from "./history.js";
import { itemPage } from "./item.js";
import { t, translatePage } from "./language.js";
import { menusPage } from "./menus.js";
import { settingsPage } from "./settings.js";
import { isSetUp, startPage } from "./start.js";

// Each builds its sections from the rest of the address.
const PAGES = new Map(Object.entries({
  start: startPage, menus: menusPage, item: itemPage, devices: devicesPage, settings: settingsPage, history: historyPage,
}));
let visits = 0;

async function show() {
  const [name, ...rest] = location.hash.slice(1).split("/").map(decodeURIComponent);
  const visit = ++visits;
  const isOpen = PAGES.has(name) && (known.config || (name === "history" && !byId("to-history").hidden));
  const sections = isOpen ? await PAGES.get(name)(...rest) : [];
  if (visit !== visits) return;
  byId("now").hidden = Boolean(isOpen);
  byId("page").replaceChildren(...sections);
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${isOpen ? name : "now"}` ? "page" : null;
  if (visit > 1) byId(isOpen ? "page" : "now").focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** A form is left, as its item may have moved. */
function showAfresh() {
  if (location.hash.startsWith("#item")) location.hash = "#menus";
  else show();
}

async function begin() {
  const open = await ask("pages");
  if (open.errors) return setTimeout(begin, 3000);
  const mayEdit = open.includes("/api/edit");
  byId("to-history").hidden = !open.includes("/api/history");
  byId("tabs").hidden = !open.length;
  if (mayEdit) tell(t("Connecting…"));
  const answer = mayEdit ? await ask("config") : {};
  if (answer.errors) showErrors(answer.errors);
  else tell("");
  for (const link of document.querySelectorAll("nav .editing")) link.hidden = !known.config;
  if (known.config && !location.hash && !isSetUp()) history.replaceState(null, "", "#start");
  show();
}

translatePage();
watch();
addEventListener("hashchange", show);
addEventListener("stale", showAfresh);
byId("undo").onclick = async () => (await save("undo", "", t("Undone."))) && showAfresh();
begin();
