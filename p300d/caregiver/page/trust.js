// Leads a phone or a tablet through trusting this computer's authority, and tells when that has worked.

import { buttons, card, h, quiet } from "./dom.js";
import { rest } from "./known.js";
import { fetchWords, language, t } from "./language.js";
import { withScheme } from "./origin.js";

const TRIED_EVERY_MS = 1500;

/** The browser lets the request through only if it trusts the certificate. */
const isTrusted = () =>
  fetch(withScheme("https", "page/favicon.svg"), { mode: "no-cors" }).then(
    () => true,
    () => false,
  );

/** @param {string[]} sentences */
const steps = (...sentences) => h("ol", {}, ...sentences.map((words) => h("li", {}, words)));

/** @param {{ download?: string }} properties An iPad offers to install the file only if it is opened, not saved. */
const download = (properties) =>
  buttons(h("a", { className: "button main", href: "trust/p300d.crt", ...properties }, t("Download")));

function guide() {
  const forApple = steps(
    t("Open this page in Safari. Press Download, and allow it."),
    t("In the device's settings, open General, then VPN & Device Management. Tap p300d, and install it."),
    t("Then open General, About, Certificate Trust Settings. Turn p300d on."),
  );
  const forAndroid = steps(
    t("Open this page in Chrome, and press Download."),
    t("Search the device's settings for “CA certificate”. Choose Install anyway, and pick p300d.crt."),
  );
  const forOthers = quiet(t("Download the file, and add it as an authority in the browser's certificate settings."));
  // An iPad says that it is a Mac, but has a touch screen.
  const isApple =
    /iPhone|iPad/.test(navigator.userAgent) || (/Mac/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);
  if (isApple) return card("iPhone, iPad", download({}), forApple);
  const saved = download({ download: "p300d.crt" });
  return /Android/.test(navigator.userAgent)
    ? card("Android", saved, forAndroid)
    : card(t("A computer"), saved, forOthers);
}

async function lead() {
  await fetchWords();
  document.documentElement.lang = language;
  const verdict = h("p", { id: "verdict", className: "trouble", role: "status" });
  const why = quiet(t("Do this once on each phone and tablet, so that nobody on the network can read its link."));
  const check = quiet(
    t(
      "Before you install it, open the certificate's details. If its SHA-256 is not the one beside the code that you scanned, stop and tell the technician.",
    ),
  );
  const todo = h("div", { className: "cards" }, check, guide());
  const heading = h("section", {}, h("h1", {}, t("Trust p300d on this device")), why, verdict);
  document.querySelector("main")?.append(heading, todo);
  const notYet = t("This device does not trust p300d yet. Follow the steps, and then come back to this page.");
  while (!(await isTrusted())) {
    if (!verdict.textContent) verdict.textContent = notYet;
    await rest(TRIED_EVERY_MS);
  }
  verdict.className = "done";
  verdict.textContent = `✓ ${t("This device trusts p300d. Now scan the code for the tablet, or for this phone.")}`;
  todo.hidden = true;
}

lead();
