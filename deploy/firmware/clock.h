// Time since the last reset. It wraps after 49 days, so compare times only by their difference.
#pragma once
#include <stdint.h>

typedef struct {
  uint32_t ms;
  uint8_t tenths;
} Time;

void clock_start(void);
Time clock_now(void);
