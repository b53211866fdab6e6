// An Arduino Uno under simavr, paced to real time, with its UART on a pseudo-terminal.
//
// Usage: uno FIRMWARE.elf [unhurried]. An unhurried one does not make up the time that a busy host has cost it.
// It prints the terminal's name, then one line for each event, with its monotonic time as
// counted in the processor's cycles:
//   TIME start          the firmware starts its clock
//   TIME pins HIGH LOW  the pins now driven high and low, in hexadecimal: D0-D13 are bits 0-13, A0-A5 bits 16-21
// As on the real board, opening the port resets it, and a bootloader is deaf for a second. So does an "r" on stdin.
// A "d" there joins the switch's pins, D8 and A0, to ground, and a "u" leaves them open. "D" and "U" do the same for
// the second switch's, D13 and A1. It exits when stdin closes.

#define _GNU_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#define RATE_HZ 16e6
#define BOOTLOADER_S 1.0
#define BYTE_CYCLES 1600  // a little over one byte at 115200 baud

enum { DDRB = 0x24, PORTB, DDRC = 0x27, PORTC, DDRD = 0x2a, PORTD, TCCR1B = 0x81 };

static avr_t *avr;
static int terminal;
static double origin_s;  // of cycle 0
static uint8_t input[4096];
static ssize_t input_length, input_fed;

static double now_s(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec / 1e9;
}

static void do_not_sleep(avr_t *avr, avr_cycle_count_t cycles) {}

static avr_cycle_count_t wake(avr_t *avr, avr_cycle_count_t when, void *unused) { return 0; }

static avr_cycle_count_t feed(avr_t *avr, avr_cycle_count_t when, void *unused) {
  avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), input[input_fed++]);
  return input_fed < input_length ? when + BYTE_CYCLES : 0;
}

static void transmit(avr_irq_t *irq, uint32_t value, void *unused) {
  uint8_t byte = value;
  if (write(terminal, &byte, 1) < 0) return;  // nobody is reading
}

static void print_pins(double time_s) {
  static uint32_t last_high, last_low;
  const uint8_t *data = avr->data;
  uint32_t driven = data[DDRD] | data[DDRB] << 8 | data[DDRC] << 16;
  uint32_t high = (data[PORTD] | data[PORTB] << 8 | data[PORTC] << 16) & driven, low = driven & ~high;
  if (high != last_high || low != last_low) printf("%.6f pins %x %x\n", time_s, high, low);
  last_high = high, last_low = low;
}

static void run_until(double time_s) {
  avr_cycle_count_t end = (time_s - origin_s) * RATE_HZ;
  if (end > avr->cycle) avr_cycle_timer_register(avr, end - avr->cycle, wake, NULL);
  while (avr->cycle < end) {
    int state = avr_run(avr);
    if (state == cpu_Done || state == cpu_Crashed) exit(1);
    print_pins(origin_s + avr->cycle / RATE_HZ);
  }
}

static void set_switch(bool is_second, bool is_closed) {
  static uint8_t grounded[2];  // of ports B and C
  for (char port = 'B'; port <= 'C'; port++) {
    int pin = !is_second ? 0 : port == 'B' ? 5 : 1;
    uint8_t *mask = &grounded[port - 'B'];
    *mask = (*mask & ~(1 << pin)) | is_closed << pin;
    avr_ioport_external_t outside = {.name = port, .mask = *mask, .value = 0};
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL(port), &outside);
    bool is_pulled_up = avr->data[port == 'B' ? PORTB : PORTC] >> pin & 1;
    if (!(avr->data[port == 'B' ? DDRB : DDRC] >> pin & 1))
      avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(port), pin), is_pulled_up && !is_closed);
  }
}

static void reset(void) {
  avr_reset(avr);
  uint32_t flags = 0;  // neither echo the UART nor sleep when it is polled
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  for (int pin = 0; pin < 2; pin++) avr_extint_set_strict_lvl_trig(avr, pin, 0);  // or a low D2 is polled every cycle
  print_pins(now_s());
  fflush(stdout);
  usleep(BOOTLOADER_S * 1e6);
  while (read(terminal, input, sizeof input) > 0) continue;
  input_length = input_fed = 0;
  origin_s = now_s() - avr->cycle / RATE_HZ;
  while (!avr->data[TCCR1B]) avr_run(avr);
  printf("%.6f start\n", origin_s + avr->cycle / RATE_HZ);
}

int main(int count, char **arguments) {
  static elf_firmware_t firmware;
  if (count < 2 || elf_read_firmware(arguments[1], &firmware)) return 2;
  avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->frequency = RATE_HZ;
  avr->sleep = do_not_sleep;
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), transmit, NULL);

  struct termios raw;
  terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  if (terminal < 0 || grantpt(terminal) || unlockpt(terminal) || tcgetattr(terminal, &raw)) return 3;
  cfmakeraw(&raw);
  tcsetattr(terminal, TCSANOW, &raw);
  close(open(ptsname(terminal), O_RDWR | O_NOCTTY));  // from now on, it hangs up whenever nobody has it open
  printf("port %s\n", ptsname(terminal));

  bool was_open = false, is_powered = false, is_unhurried = count > 2;
  double lost_s = 0;
  for (;;) {
    fflush(stdout);
    usleep(500);
    struct pollfd ends[] = {{terminal, POLLIN}, {STDIN_FILENO, POLLIN}};
    poll(ends, 2, 0);
    char order = 0;
    if (ends[1].revents && read(STDIN_FILENO, &order, 1) <= 0) return 0;
    bool is_open = !(ends[0].revents & POLLHUP);
    if ((is_open && !was_open) || order == 'r') {
      reset();
      is_powered = true, lost_s = 0;
    }
    was_open = is_open;
    if (order == 'd' || order == 'u') set_switch(false, order == 'd');
    if (order == 'D' || order == 'U') set_switch(true, order == 'D');
    if (!is_powered) continue;
    // Read, then catch up, then feed: however late we run, no byte arrives before it was sent.
    ssize_t fresh = input_fed == input_length ? read(terminal, input, sizeof input) : 0;
    double excess_s = now_s() - lost_s - (origin_s + avr->cycle / RATE_HZ) - 0.01;
    if (is_unhurried && excess_s > 0) lost_s += excess_s;
    run_until(now_s() - lost_s);
    if (fresh > 0) {
      input_length = fresh, input_fed = 0;
      avr_cycle_timer_register(avr, BYTE_CYCLES, feed, NULL);
    }
  }
}
