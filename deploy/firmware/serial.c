#include "serial.h"

#include <avr/interrupt.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define DAMAGED '\0'  // stands for bytes that were lost or garbled

// Rings of 256 bytes, so that their indices wrap by themselves.
static volatile char received[256], unsent[256];
static volatile uint8_t received_end, received_start, unsent_end, unsent_start;

ISR(USART_RX_vect) {
  bool damaged = UCSR0A & (_BV(FE0) | _BV(DOR0));
  char byte = UDR0;
  if ((uint8_t)(received_end + 1) == received_start) {
    received[(uint8_t)(received_end - 1)] = DAMAGED;
  } else {
    received[received_end++] = damaged ? DAMAGED : byte;
  }
}

ISR(USART_UDRE_vect) {
  if (unsent_start == unsent_end) {
    UCSR0B &= ~_BV(UDRIE0);
  } else {
    UDR0 = unsent[unsent_start++];
  }
}

void serial_start(void) {
  UCSR0A = _BV(U2X0);
  UBRR0 = F_CPU / 8 / 115200 - 1;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

char *serial_line(void) {
  static char line[64];  // holds every word that we need of any line
  static uint8_t length;
  static bool damaged, cut;
  while (received_start != received_end) {
    char byte = received[received_start++];
    if (byte == '\n') {
      bool usable = !damaged;
      line[length] = '\0';
      char *last_word = strrchr(line, ' ');
      if (cut && last_word) *last_word = '\0';  // half a word could pass for another
      length = 0;
      damaged = cut = false;
      if (usable) return line;
    } else if (byte == DAMAGED) {
      damaged = true;
    } else if (length == sizeof line - 1) {
      cut = true;
    } else if (byte != '\r') {
      line[length++] = byte;
    }
  }
  return NULL;
}

void serial_text(const char *text) {
  for (; *text; text++) {
    while ((uint8_t)(unsent_end + 1) == unsent_start) continue;
    unsent[unsent_end] = *text;
    unsent_end++;
    UCSR0B |= _BV(UDRIE0);
  }
}

void serial_number(uint32_t number) {
  char digits[11];
  serial_text(ultoa(number, digits, 10));
}
