// The two switches. docs/led-panel.md has the wiring.
#pragma once
#include <stdbool.h>
#include <stdint.h>

#include "clock.h"

#define SWITCHES 2

typedef struct {
  bool is_down;
  Time time;  // when the contact moved
} Edge;

void switches_start(void);
const Edge *switches_news(uint8_t which);  // or NULL. It must be called every millisecond.
