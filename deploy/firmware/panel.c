// The panel's end of docs/panel-protocol.md.

#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "clock.h"
#include "lights.h"
#include "serial.h"
#include "switches.h"

#define LATEST_MS 60
#define FURTHEST_MS 2000
#define SILENCE_MS 2000
#define MOST_WAITING 8
#define MASK_DIGITS 16
#define START_COUNT ((uint32_t *)0)  // in the EEPROM

typedef enum { READY, ASLEEP, CUE, CHOSE, FAILED, PAUSED, FAULT, STATE_COUNT } State;
static const char *const STATE_NAMES[] = {"ready", "asleep", "cue", "chose", "failed", "paused", "fault"};

typedef struct {
  uint16_t number, duration_ms;
  uint32_t at_ms;
  Picture picture;
  char mask[MASK_DIGITS + 1];
} Flash;

static char boot[9];
static Flash waiting[MOST_WAITING], playing;
static uint8_t first_waiting, waiting_count, cell_count = CELLS;
static State state;
static Picture marked;  // the cell that the state names
static Picture held;    // the cells that wait for the person to let go
static Picture ringed;  // the cells that Go would take
static bool is_scanning;  // nothing flashes, so the ring can be bright
static bool has_flashed;  // since the state was shown
static bool is_playing, is_heard, is_passed_over, is_alarming;
static uint32_t heard_ms;
static uint32_t guard_ms;  // of silence from the daemon, before we sound by ourselves; 0 is never
static bool is_abandoned;

static bool is_dark(void) { return !is_heard || is_passed_over; }

static void drop_flashes(void) {
  waiting_count = 0;
  is_playing = false;
}

static void draw(void) {
  static const Picture nothing;
  State shown = is_dark() ? READY : state;
  // Among flashes a mark only glows: at full brightness it would hide its own flash, and blink at all the others.
  const Picture *mark = shown == READY || shown == PAUSED || shown == FAULT ? &nothing : &marked;
  bool glows = shown == ASLEEP || (shown == CUE && has_flashed);
  Picture glow = glows ? *mark : state == READY && !is_dark() ? held : nothing;
  if ((state == READY || state == ASLEEP) && !is_dark()) lights_join(&glow, &ringed);
  if (state == READY && is_scanning && !is_dark()) mark = &ringed;
  lights_show(is_playing ? &playing.picture : glows ? &nothing : mark, &glow);
  bool beeping = (is_alarming || is_abandoned) && !is_passed_over && !(clock_now().ms & 512);
  bool is_faulty = shown == FAILED || shown == FAULT || (is_abandoned && !is_passed_over);
  lights_signal(shown == CHOSE || shown == PAUSED, is_faulty || shown == PAUSED, beeping);
}

static void hello(void) {
  serial_text("hello 1 ");
  serial_text(boot);
  serial_text(" ");
  serial_number(CELLS);
  serial_text(" wait brightness guard ring scan switch\n");
}

static void send_time(Time time) {
  serial_number(time.ms);
  serial_text(".");
  serial_number(time.tenths);
}

// "VERB BOOT N CLOCK", without the line's end.
static void report(const char *verb, uint16_t number, Time time) {
  serial_text(verb);
  serial_text(boot);
  serial_text(" ");
  serial_number(number);
  serial_text(" ");
  send_time(time);
}

static void play(void) {
  uint32_t now_ms = clock_now().ms;
  if (now_ms - heard_ms > SILENCE_MS) is_heard = false;
  if (guard_ms && now_ms - heard_ms > guard_ms) is_abandoned = true;
  if (is_dark() || state == PAUSED || state == FAULT) drop_flashes();
  if (is_playing && now_ms - playing.at_ms >= playing.duration_ms) is_playing = false;
  const Flash *next = &waiting[first_waiting];
  if (waiting_count && (int32_t)(now_ms - next->at_ms) >= 0) {
    first_waiting = (first_waiting + 1) % MOST_WAITING;
    waiting_count--;
    if (now_ms - next->at_ms <= LATEST_MS && now_ms - next->at_ms < next->duration_ms) {
      playing = *next;
      is_playing = has_flashed = true;
      draw();
      report("lit ", playing.number, clock_now());
      serial_text(" ");
      serial_text(playing.mask);
      serial_text("\n");
    }
  }
}

static void report_switches(void) {
  for (uint8_t each = 0; each < SWITCHES; each++) {
    const Edge *edge = switches_news(each);
    if (!edge) continue;
    serial_text(edge->is_down ? "down " : "up ");
    serial_text(boot);
    serial_text(" ");
    send_time(edge->time);
    serial_text(each ? " 2\n" : "\n");
  }
}

// The next word of the line that strtok is reading, as a number. Past 32 bits it wraps, as the clock does.
static bool read_number(uint32_t *number, uint32_t most) {
  const char *word = strtok(NULL, " ");
  if (!word) return false;
  for (*number = 0; *word; word++) {
    if (!isdigit(*word)) return false;
    *number = *number * 10 + (*word - '0');
  }
  return *number <= most;
}

static void obey_ping(void) {
  Time now = clock_now();
  uint32_t number;
  if (!read_number(&number, UINT16_MAX)) return;
  const char *named = strtok(NULL, " ");
  if (!named) return;
  is_passed_over = strcmp(named, boot);
  if (is_passed_over) return;
  report("pong ", number, now);
  serial_text("\n");
}

static void obey_layout(void) {
  uint32_t rows, columns, count;
  if (!read_number(&rows, 64) || !read_number(&columns, 64) || !read_number(&count, CELLS)) return;
  lights_arrange(rows, columns);
  cell_count = count;
  marked = held = ringed = (Picture){{0}};
  drop_flashes();
}

static void obey_show(void) {
  const char *name = strtok(NULL, " ");
  for (State each = READY; name && each < STATE_COUNT; each++) {
    if (strcmp(name, STATE_NAMES[each])) continue;
    uint32_t cell;
    state = each;
    has_flashed = false;
    marked = (Picture){{0}};
    if (read_number(&cell, CELLS) && cell < cell_count) lights_add(&marked, cell);
  }
}

// False for a mask that is malformed, or names a cell that nobody would see.
static bool read_mask(const char *mask, Picture *picture) {
  if (!mask || strlen(mask) > MASK_DIGITS) return false;
  uint8_t cell = 0;
  for (uint8_t place = strlen(mask); place--;) {
    if (!isxdigit(mask[place])) return false;
    uint8_t digit = isdigit(mask[place]) ? mask[place] - '0' : tolower(mask[place]) - 'a' + 10;
    for (uint8_t bit = 1; bit < 16; bit <<= 1, cell++) {
      if (!(digit & bit)) continue;
      if (cell >= cell_count) return false;
      lights_add(picture, cell);
    }
  }
  return true;
}

static void obey_wait(void) {
  Picture cells = {{0}};
  if (read_mask(strtok(NULL, " "), &cells)) held = cells;
}

static void obey_ring(void) {
  Picture cells = {{0}};
  if (read_mask(strtok(NULL, " "), &cells)) ringed = cells;
}

static void obey_flash(void) {
  uint32_t number, at_ms, duration_ms;
  if (!read_number(&number, UINT16_MAX) || !read_number(&at_ms, UINT32_MAX) || !read_number(&duration_ms, UINT16_MAX))
    return;
  const char *mask = strtok(NULL, " ");
  if (waiting_count == MOST_WAITING || (int32_t)(at_ms - clock_now().ms) > FURTHEST_MS) return;
  Flash flash = {.number = number, .at_ms = at_ms, .duration_ms = duration_ms};
  if (!read_mask(mask, &flash.picture)) return;
  strcpy(flash.mask, mask);
  waiting[(first_waiting + waiting_count++) % MOST_WAITING] = flash;
}

static void obey_alarm(void) {
  uint32_t on;
  if (read_number(&on, 1)) is_alarming = on;
}

static void obey_scan(void) {
  uint32_t on;
  if (read_number(&on, 1)) is_scanning = on;
}

static void obey_guard(void) {
  uint32_t seconds;
  if (read_number(&seconds, UINT16_MAX)) guard_ms = seconds * 1000;
}

static void obey_brightness(void) {
  uint32_t per_cent;
  if (read_number(&per_cent, 100)) lights_set_brightness(per_cent);
}

static void obey(char *line) {
  static const struct {
    const char *verb;
    void (*obey)(void);
  } ORDERS[] = {{"ping", obey_ping},     {"flash", obey_flash}, {"show", obey_show}, {"clear", drop_flashes},
                {"layout", obey_layout}, {"alarm", obey_alarm}, {"wait", obey_wait}, {"hello", hello},
                {"guard", obey_guard},   {"ring", obey_ring},   {"scan", obey_scan}, {"brightness", obey_brightness}};
  const char *verb = strtok(line, " ");
  for (uint8_t each = 0; verb && each < sizeof ORDERS / sizeof *ORDERS; each++) {
    if (strcmp(verb, ORDERS[each].verb)) continue;
    is_heard = true;
    is_abandoned = false;
    heard_ms = clock_now().ms;
    ORDERS[each].obey();
    return;
  }
}

int main(void) {
  MCUSR = 0;
  wdt_enable(WDTO_1S);  // a hang ends in a reset, which the daemon takes like any other
  lights_start();
  switches_start();
  uint32_t starts = eeprom_read_dword(START_COUNT) + 1;  // the Uno has no source of randomness
  eeprom_update_dword(START_COUNT, starts);
  ultoa(starts, boot, 16);
  serial_start();
  clock_start();
  sei();
  serial_text("\n");  // ends whatever a reset left half said
  hello();
  for (;;) {
    wdt_reset();
    play();
    draw();
    report_switches();
    char *line = serial_line();
    if (line) {
      obey(line);
    } else {
      sleep_mode();  // until a byte comes, or the next millisecond
    }
  }
}
