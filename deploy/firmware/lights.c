#include "lights.h"

#include <avr/interrupt.h>
#include <string.h>
#include <util/atomic.h>

// A matrix lights one row in each slot of 0.1 ms, so that all of a flash has begun within 0.6 ms.
#define SLOT_TICKS (F_CPU / 8 / 10000)
#define SLOTS 48
#define DIM_SLOTS (MATRIX ? 6 : 2)
#define D2_TO_D7 0xfc
#define D8_AND_D9 0x03
#define A0_TO_A5 0x3f
#define BUZZER _BV(PB2)     // D10
#define FAULT_LED _BV(PB3)  // D11
#define DONE_LED _BV(PB4)   // D12

static Picture bright_now, dim_now;
static uint8_t slot, row, columns_in_use = COLUMNS, bright_slots = SLOTS;
static bool is_glow_cut;  // for the rest of this slot

static void drive(void) {
  bool glows = slot < DIM_SLOTS && !is_glow_cut;
  uint8_t lit = (slot < bright_slots ? bright_now.rows[row] : 0) | (glows ? dim_now.rows[row] : 0);
#if MATRIX
  PORTD &= ~D2_TO_D7;  // first, or the last row would show this row's columns
  PORTC = ~lit & A0_TO_A5;
  if (lit) PORTD |= _BV(PD2) << row;
#else
  PORTD = (PORTD & ~D2_TO_D7) | lit << 2;
  PORTB = (PORTB & ~D8_AND_D9) | lit >> 6;
#endif
}

ISR(TIMER2_COMPA_vect) {
  if (++slot == SLOTS) slot = 0;
  if (++row == ROWS) row = 0;
  is_glow_cut = false;
  drive();
}

// Halves the glow while flashes are dim, so that a glowing LED's own flash still gives four times its light.
ISR(TIMER2_COMPB_vect) {
  is_glow_cut = true;
  if (slot < DIM_SLOTS) drive();
}

void lights_start(void) {
  drive();
  DDRD |= D2_TO_D7;
  DDRB |= BUZZER | FAULT_LED | DONE_LED | (MATRIX ? 0 : D8_AND_D9);
  DDRC = MATRIX ? A0_TO_A5 : 0;
  TCCR2A = _BV(WGM21);
  TCCR2B = _BV(CS21);
  OCR2A = SLOT_TICKS - 1;
  OCR2B = SLOT_TICKS / 2 - 1;
}

// A small menu takes the matrix's top left corner.
void lights_arrange(uint8_t rows, uint8_t columns) {
  columns_in_use = MATRIX && rows <= ROWS && columns && columns <= COLUMNS ? columns : COLUMNS;
}

void lights_add(Picture *picture, uint8_t cell) {
  if (cell / columns_in_use < ROWS) picture->rows[cell / columns_in_use] |= 1 << cell % columns_in_use;
}

void lights_join(Picture *picture, const Picture *other) {
  for (uint8_t each = 0; each < ROWS; each++) picture->rows[each] |= other->rows[each];
}

void lights_show(const Picture *bright, const Picture *dim) {
  if (!memcmp(bright, &bright_now, sizeof *bright) && !memcmp(dim, &dim_now, sizeof *dim)) return;
  bool is_pulsed = MATRIX || bright_slots < SLOTS;
  uint8_t scanned = 0;
  for (uint8_t each = 0; each < ROWS; each++) scanned |= dim->rows[each] | (is_pulsed ? bright->rows[each] : 0);
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    bright_now = *bright;
    dim_now = *dim;
    if (bright_slots < SLOTS) slot = row = 0;  // so that a dimmed flash begins at its onset
    drive();
    TIMSK2 = scanned ? _BV(OCIE2A) | (bright_slots < 4 * DIM_SLOTS ? _BV(OCIE2B) : 0) : 0;
  }
}

// The dimmest flash is still brighter than a glow.
void lights_set_brightness(uint8_t per_cent) {
  uint8_t slots = (uint16_t)SLOTS * per_cent / 100 / ROWS * ROWS;
  static const Picture nothing;
  if (slots < 2 * DIM_SLOTS) slots = 2 * DIM_SLOTS;
  if (slots != bright_slots) lights_show(&nothing, &nothing);
  bright_slots = slots;
}

void lights_signal(bool done, bool fault, bool buzzer) {
  uint8_t signals = (done ? DONE_LED : 0) | (fault ? FAULT_LED : 0) | (buzzer ? BUZZER : 0);
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { PORTB = (PORTB & ~(DONE_LED | FAULT_LED | BUZZER)) | signals; }
}
