// A WebSocket to the server that served this page. It comes back by itself and never reloads the page, because a
// reload would need another tap for sound and full screen.

const DEAD_AFTER_MS = 3500; // the server beats once a second
const RETRY_MS = { lost: 700, busy: 2000, unpaired: 3000, ended: 3000 };
const REFUSALS = { 403: "unpaired", 410: "ended" };

export class Link {
  /**
   * `onLost` gets "lost", "busy" (another panel is in use), "unpaired" or "ended" (a caregiver's link from before HTTPS).
   * While `isAway()`, it neither connects nor answers the server's beat, so that another page can take its place.
   */
  constructor(path, query, onMessage, onLost, isAway = () => false, onBeat = () => {}) {
    this.url = new URL(path, location.href);
    this.url.protocol = location.protocol.replace("http", "ws");
    this.url.search = new URLSearchParams({ ...query, token: new URLSearchParams(location.search).get("token") });
    this.onMessage = onMessage;
    this.onLost = onLost;
    this.isAway = isAway;
    this.onBeat = onBeat;
    this.socket = null;
    this.refusal = null;
    document.addEventListener("visibilitychange", () => this.connect());
    this.connect();
  }

  /** Whether it could be sent. */
  send(message) {
    const open = this.socket !== null && this.socket.readyState === WebSocket.OPEN;
    if (open) this.socket.send(message);
    return open;
  }

  connect() {
    if (this.socket || this.isAway()) return;
    this.socket = new WebSocket(this.url);
    this.socket.onmessage = (event) => this.hear(event.data);
    this.socket.onclose = () => this.drop("lost");
    this.after(DEAD_AFTER_MS, () => this.drop("lost"));
  }

  hear(message) {
    this.refusal = null;
    this.after(DEAD_AFTER_MS, () => this.drop("lost"));
    if (message === "busy") this.drop("busy");
    else if (message !== "beat") this.onMessage(message);
    else if (!this.isAway()) this.send("beat");
    if (message === "beat") this.onBeat();
  }

  drop(why) {
    this.socket.onmessage = this.socket.onclose = null; // closing a stalled socket can take minutes
    this.socket.close();
    this.socket = null;
    if (why === "lost") this.checkPairing();
    if (this.refusal) why = this.refusal;
    this.after(RETRY_MS[why], () => this.connect());
    this.onLost(why);
  }

  /** A refused WebSocket does not say why, but the page's own address does. */
  checkPairing() {
    const request = new AbortController();
    setTimeout(() => request.abort(), DEAD_AFTER_MS);
    fetch(location.href, { method: "HEAD", signal: request.signal }).then(
      (response) => (this.refusal = REFUSALS[response.status]),
      () => (this.refusal = null),
    );
  }

  after(delayMs, work) {
    clearTimeout(this.timer);
    this.timer = setTimeout(work, delayMs);
  }
}
