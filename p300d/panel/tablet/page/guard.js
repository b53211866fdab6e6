// Notices by itself that the daemon, its computer or the network has died.

export class Guard {
  /** `changed` is called whenever `sounding` does. */
  constructor(changed) {
    this.changed = changed;
    this.afterS = 0; // never
    this.sounding = false;
  }

  heard() {
    this.silence();
    if (this.afterS) this.timer = setTimeout(() => this.sound(true), 1000 * this.afterS);
  }

  /** Until the daemon has been heard again. */
  silence() {
    clearTimeout(this.timer);
    this.sound(false);
  }

  sound(on) {
    if (on === this.sounding) return;
    this.sounding = on;
    this.changed();
  }
}
