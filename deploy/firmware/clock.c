#include "clock.h"

#include <avr/interrupt.h>
#include <util/atomic.h>

#define TICKS_PER_MS (F_CPU / 64 / 1000)

static volatile uint32_t elapsed_ms;

ISR(TIMER1_COMPA_vect) { elapsed_ms++; }

void clock_start(void) {
  TCCR1A = 0;
  TCCR1B = _BV(WGM12) | _BV(CS11) | _BV(CS10);
  OCR1A = TICKS_PER_MS - 1;
  TIMSK1 = _BV(OCIE1A);
}

Time clock_now(void) {
  uint32_t ms;
  uint8_t ticks;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    ms = elapsed_ms;
    ticks = TCNT1;
    if ((TIFR1 & _BV(OCF1A)) && ticks < TICKS_PER_MS / 2) ms++;  // it rolled over, and the interrupt is waiting
  }
  return (Time){ms, ticks / (uint8_t)(TICKS_PER_MS / 10)};
}
