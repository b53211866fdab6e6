// Carries the tablet's name from the storage of its old link to that of its new one, as a browser keeps one for each
// scheme. So only the person's own tablet ends the old link by opening the new. The token stays on the HTTPS side.

import { withScheme } from "./origin.js";
import { storedName, takeName } from "./tablet.js";

const LINK = "p300d-link";

/** @param {string} link */
const openPanel = (link) => location.replace(`${link.split("#")[0]}&named=1`);

function setOut() {
  if (storedName()) return openPanel(location.href);
  try {
    sessionStorage.setItem(LINK, location.href);
    location.replace(withScheme("http", "name"));
  } catch {
    openPanel(location.href); // without storage there is no name to fetch
  }
}

/** Only a tab that set out from here takes a name, so that no other page can rename the tablet. */
function comeBack() {
  const link = sessionStorage.getItem(LINK);
  if (!link) return;
  sessionStorage.removeItem(LINK);
  takeName(location.hash.slice(1));
  openPanel(link);
}

if (location.protocol === "http:") location.replace(withScheme("https", `name#${storedName()}`));
else if (location.pathname === "/name") comeBack();
else setOut();
