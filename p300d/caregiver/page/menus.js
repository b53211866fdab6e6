// A menu's items, beside the person's screen as the tablet draws it.

import { ask, edit, known, save, tell, token } from "./api.js";
import { button, buttons, byId, card, field, h, quiet, select } from "./dom.js";
import { t } from "./language.js";

const TABLET_PX = 1024;

export const address = (...parts) => `#${parts.map(encodeURIComponent).join("/")}`;
export const menuNamed = (name) => known.config.menus.find((menu) => menu.name === name) || known.config.menus[0];
export const menuOptions = () => known.config.menus.map(({ name, title }) => [name, title]);

function preview({ screen }) {
  const frame = h("iframe", { src: `preview?token=${token}`, title: t("The person's screen"), inert: true, tabIndex: -1 });
  const holder = h("div", { className: "preview" }, frame);
  frame.onload = () => frame.contentWindow.postMessage(screen, location.origin);
  new ResizeObserver(() => (frame.style.transform = `scale(${holder.clientWidth / TABLET_PX})`)).observe(holder);
  return holder;
}

function heardWords(reports, heard) {
  if (!reports.length) return "";
  return reports.every((topic) => heard[topic]) ? t("Heard from") : t("Not heard from yet");
}

function row(menu, item, index, heard) {
  const mover = (arrow, label, to) => button(arrow, async () => {
    if (!(await edit({ do: "move", menu: menu.name, index, to }))) return;
    byId("page").replaceChildren(...(await menusPage(menu.name)));
    byId("items").children[to].querySelector("a").focus();
  }, { "aria-label": label, className: "small", disabled: to < 0 || to >= menu.items.length });
  const about = [item.device, heardWords(item.reports, heard)].filter(Boolean).join(" · ");
  return h("li", {},
    h("a", { href: address("item", menu.name, index) }, h("bdi", {}, item.label), about && h("small", {}, about)),
    mover("↑", t("Move {label} earlier", item), index - 1),
    mover("↓", t("Move {label} later", item), index + 1));
}

function boardsCard() {
  const file = h("input", { type: "file" });
  file.onchange = async () => {
    const answer = file.files[0] && (await save("boards", file.files[0]));
    if (!answer) return;
    byId("page").replaceChildren(...(await menusPage()));
    if (answer.left_out.length) tell(`${t("Saved.")} ${t("Left out:")} ${answer.left_out.join("; ")}.`);
  };
  return card(t("Boards from another aid"), field("boards", t("An Open Board Format file (.obz or .obf)"), file));
}

export async function menusPage(name) {
  const [menu, heard] = [menuNamed(name), await ask("heard")];
  const chooser = Object.assign(select(menuOptions(), menu.name), { onchange: () => (location.hash = address("menus", chooser.value)) });
  const link = (text, ...parts) => h("a", { className: "button", href: address(...parts) }, text);
  return [
    card(t("The person's screen"), field("menu", t("Menu"), chooser), preview(menu)),
    card(menu.title,
      h("ul", { id: "items", className: "rows" }, ...menu.items.map((item, index) => row(menu, item, index, heard))),
      buttons(link(t("Add a device"), "devices", menu.name), link(t("Add something else"), "item", menu.name, "new")),
      quiet(t("People learn where things are. Tell the person when you move something."))),
    boardsCard(),
  ];
}
