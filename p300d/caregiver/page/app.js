// Moves between the app's pages. What is urgent stays in sight, and rings, on all of them.

import { watch } from "./caregiver.js";
import { changesPage, watchConfig } from "./changes.js";
import { devicesPage } from "./devices.js";
import { byId } from "./dom.js";
import { historyPage } from "./history.js";
import { editPage, itemPage } from "./item.js";
import { ask, keepFresh, known, leavePage, whenever } from "./known.js";
import { fetchWords, t, translatePage } from "./language.js";
import { menusPage } from "./menus.js";
import { tell } from "./outcome.js";
import { takeUpPresses } from "./press.js";
import { settingsPage } from "./settings.js";
import { isSetUp, startPage } from "./start.js";
import { keepSteady } from "./steady.js";

// Each builds its sections from the rest of the address.
const PAGES = new Map(Object.entries({
  start: startPage, menus: menusPage, item: itemPage, edit: editPage, devices: devicesPage, settings: settingsPage,
  history: historyPage, changes: changesPage,
}));
const UNDER_MENUS = ["item", "edit", "devices"];
let visits = 0;

function show() {
  const [name, ...rest] = location.hash.slice(1).split("/").map(decodeURIComponent);
  const isOpen = PAGES.has(name) && (known.config || (name === "history" && !byId("to-history").hidden));
  leavePage();
  byId("now").hidden = Boolean(isOpen);
  document.body.classList.toggle("elsewhere", Boolean(isOpen));
  byId("page").replaceChildren(...(isOpen ? PAGES.get(name)(...rest).filter(Boolean) : []));
  const tab = !isOpen ? "now" : UNDER_MENUS.includes(name) ? "menus" : name;
  for (const link of document.querySelectorAll("nav a")) link.setAttribute("aria-current", link.hash === `#${tab}` && "page");
  if (visits++ > 1) byId(isOpen ? "page" : "now").focus({ preventScroll: true });
  scrollTo(0, 0);
}

async function begin() {
  const open = await ask("pages", { withinMs: 3000 });
  if (!Array.isArray(open)) return setTimeout(begin, 1000);
  byId("to-history").hidden = !open.includes("/api/history");
  byId("notices").hidden = !open.includes("/api/notice");
  document.body.classList.toggle("may-erase", open.includes("/api/edit"));
  byId("tabs").hidden = !open.length;
  if (open.length) keepFresh(open.includes("/api/edit"));
  show();
  let isEditing = false;
  whenever(["config", "state"], () => {
    if (isEditing || !known.config || !known.state) return;
    isEditing = true;
    for (const link of document.querySelectorAll("nav .editing")) link.hidden = false;
    if (!location.hash && !isSetUp()) history.replaceState(null, "", "#start");
    if (PAGES.has(location.hash.slice(1).split("/")[0]) && !byId("now").hidden) show();
  }, true);
}

// It came with Safari 14 and Chrome 86. Older ones, and any that cannot read a script, keep the page's first notice.
if (document.body.replaceChildren) {
  byId("too-old").remove();
  fetchWords().then(() => {
    translatePage();
    keepSteady(() => tell(t("The page had just moved, so that tap did nothing."), false, true));
    watch();
    watchConfig();
    takeUpPresses();
    addEventListener("hashchange", show);
    begin();
  });
}
