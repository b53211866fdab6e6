#include "switches.h"

#include <avr/io.h>
#include <stddef.h>

#define BOUNCE_MS 20
#define STILL_DOWN_MS 1000
#define PULL_UPS (*(MATRIX ? &PORTB : &PORTC))
#define PINS (MATRIX ? PINB : PINC)
#define FIRST_PIN _BV(0)                // D8, or A0
#define SECOND_PIN _BV(MATRIX ? 5 : 1)  // D13, or A1

typedef struct {
  uint8_t pin;
  // On some boards an LED holds D13 low, which would pass for a hold for help. So that pin must first be seen open.
  enum { UNPROVEN, IN_USE } standing;
  Edge contact, told;
  uint32_t told_ms;
} Switch;

static Switch switches[SWITCHES] = {{.pin = FIRST_PIN, .standing = IN_USE},
                                    {.pin = SECOND_PIN, .standing = MATRIX ? UNPROVEN : IN_USE}};

void switches_start(void) { PULL_UPS |= FIRST_PIN | SECOND_PIN; }

const Edge *switches_news(uint8_t which) {
  Switch *own = &switches[which];
  bool is_down = !(PINS & own->pin);
  if (is_down && own->standing == UNPROVEN) return NULL;
  own->standing = IN_USE;
  Time now = clock_now();
  if (is_down != own->contact.is_down) own->contact = (Edge){is_down, now};
  if (is_down != own->told.is_down) {
    if (now.ms - own->told.time.ms < BOUNCE_MS) return NULL;
    own->told = own->contact;
  } else if (!is_down || now.ms - own->told_ms < STILL_DOWN_MS) {
    return NULL;  // A daemon that has just started has missed the edge, so a switch that stays down says so again.
  }
  own->told_ms = now.ms;
  return &own->told;
}
