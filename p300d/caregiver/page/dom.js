// Builds the pages. Whatever comes from the daemon or a device is set as text, never as markup.

export const byId = (id) => document.getElementById(id);

/** `properties` are the element's own, but for names with a hyphen, which are attributes. */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children.filter(Boolean));
  return element;
}

export function svg(tag, attributes = {}, ...children) {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.append(...children);
  return shape;
}

export const button = (text, onclick, properties = {}) => h("button", { type: "button", onclick, ...properties }, text);
export const buttons = (...children) => h("div", { className: "buttons" }, ...children);
export const quiet = (text) => h("p", { className: "quiet" }, text);
export const card = (heading, ...children) => h("section", {}, h("h2", { dir: "auto" }, heading), ...children);

/** A labelled control, with room beside it for what is wrong with it. */
export function field(name, label, control) {
  Object.assign(control, { id: `field-${name}`, name });
  control.setAttribute("aria-describedby", `error-${name}`);
  const parts = [h("label", { htmlFor: control.id }, label), control];
  const className = control.type === "checkbox" ? "field tick" : "field";
  return h("div", { className }, ...parts, h("p", { id: `error-${name}`, className: "trouble", role: "alert" }));
}

export function select(options, chosen) {
  return h("select", {}, ...options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)));
}
