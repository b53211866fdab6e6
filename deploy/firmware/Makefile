# The LED panel's firmware for an Arduino Uno; see docs/led-panel.md.
# PANEL is "single" (up to 8 LEDs) or "matrix" (6 by 6).
PANEL ?= single
PORT ?= /dev/ttyACM0
BUILD ?= build
FLAGS := -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -Os -Wall -Wextra -Werror
MATRIX_single := 0
MATRIX_matrix := 1

.PHONY: all upload
.SECONDARY:

all: $(BUILD)/$(PANEL).hex

upload: $(BUILD)/$(PANEL).hex
	avrdude -p atmega328p -c arduino -b 115200 -P $(PORT) -U flash:w:$<:i

$(BUILD)/%.elf: $(wildcard *.c *.h)
	$(if $(MATRIX_$*),,$(error PANEL must be single or matrix))
	@mkdir -p $(BUILD)
	avr-gcc $(FLAGS) -DMATRIX=$(MATRIX_$*) -o $@ $(filter %.c,$^)

$(BUILD)/%.hex: $(BUILD)/%.elf
	avr-objcopy -O ihex -R .eeprom $< $@
