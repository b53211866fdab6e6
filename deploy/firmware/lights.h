// The LEDs and the buzzer. docs/led-panel.md has the wiring.
#pragma once
#include <stdbool.h>
#include <stdint.h>

#define ROWS (MATRIX ? 6 : 1)
#define COLUMNS (MATRIX ? 6 : 8)
#define CELLS (ROWS * COLUMNS)

typedef struct {
  uint8_t rows[ROWS];  // a bit for each column
} Picture;

void lights_start(void);
void lights_arrange(uint8_t rows, uint8_t columns);
void lights_add(Picture *picture, uint8_t cell);
void lights_join(Picture *picture, const Picture *other);
void lights_show(const Picture *bright, const Picture *dim);
void lights_set_brightness(uint8_t per_cent);  // of what is bright
void lights_signal(bool done, bool fault, bool buzzer);
