"""Debian's Chromium, kept off the network, and what a person would see in it."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.support.waiting import wait_until

TABLET, PHONE = {"width": 1024, "height": 768}, {"width": 390, "height": 780}
LAN_NAME = "tablet.test"  # loopback under a name that, like a LAN address, makes no secure context
_ARGUMENTS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-sync",
    "--disable-features=MediaRouter,DialMediaRouteProvider,NetworkTimeServiceQuerying",
    "--no-pings",
    "--no-proxy-server",
    "--disable-gpu",
    "--autoplay-policy=document-user-activation-required",
]

# Headless Chromium has neither voices nor a loudspeaker, so these note what would be heard.
EARS = """
window.spoken = [];
window.ringing = 0;
window.SpeechSynthesisUtterance = function (text) { this.text = text; };
speechSynthesis.getVoices = () => [
  { lang: "es-ES", localService: false }, { lang: "en-GB", localService: true }, { lang: "es_MX", localService: true },
];
speechSynthesis.speak = ({ text, lang }) => text && spoken.push([text, lang]);
for (const [method, step] of [["start", 1], ["stop", -1]]) {
  const own = AudioBufferSourceNode.prototype[method];
  AudioBufferSourceNode.prototype[method] = function () { ringing += step; own.call(this); };
}
"""

# A headless tab is never hidden, so this does what the browser would.
_SET_HIDDEN = """hidden => {
  Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
}"""

_COUNT_TAPS = """() => {
  const count = ({ target }) => target.closest("button, a, summary, input") && taps++;
  if (!("taps" in window)) document.addEventListener("click", count, true);
  return (window.taps ??= 0);
}"""


@contextmanager
def chromium(path=None, address="127.0.0.1"):
    """It can reach that one address."""
    path = path or shutil.which("chromium")
    rules = f"--host-resolver-rules=MAP {LAN_NAME} {address}, MAP * ~NOTFOUND, EXCLUDE {address}"
    assert path, "chromium is not installed: run `make tools`"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*_ARGUMENTS, rules])
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def open_page(browser, url, *, size=TABLET, script=None, **options):
    """`script` runs before the page's own. A script error, or a request to another host, fails the test."""
    context = browser.new_context(viewport=size, ignore_https_errors=True, **options)
    page = context.new_page()
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    if script:
        page.add_init_script(script)
    try:
        page.goto(url)
        yield page
    finally:
        context.close()
    assert not errors
    assert {request.split("/")[2] for request in requests if not request.startswith("blob:")} == {url.split("/")[2]}


def peek(page, expression):
    """Its value. Whatever Playwright itself asks of a page counts as a tap, and allows sound; this does not."""
    session = page.context.new_cdp_session(page)
    try:
        return session.send("Runtime.evaluate", {"expression": expression})["result"].get("value")
    finally:
        session.detach()


def set_hidden(page, hidden):
    page.evaluate(_SET_HIDDEN, hidden)


def tap(page, control):
    """Again if need be, as a person would: the app lets no tap land on a control that has just moved."""
    control = page.locator(control) if isinstance(control, str) else control
    taps = page.evaluate(_COUNT_TAPS)
    wait_until(lambda: control.click() or page.evaluate(_COUNT_TAPS) > taps, what=lambda: f"a tap on {control}")


def agree(page, control):
    """Taps it, and says yes to what the app then asks."""
    tap(page, control)
    tap(page, "#question-yes")


def wait_for_words(page, words, timeout_s=30.0):
    """Until they are in sight."""
    wait_until(lambda: words in page.inner_text("body"), timeout_s, lambda: f"{words!r} in {page.inner_text('body')!r}")
