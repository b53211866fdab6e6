// Lines over the USB serial port, at 115200 baud.
#pragma once
#include <stdint.h>

void serial_start(void);
char *serial_line(void);  // the next whole line, valid until the next call; NULL if there is none yet
void serial_text(const char *text);
void serial_number(uint32_t number);
