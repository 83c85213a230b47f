/* A 16550 UART at 115,200 baud, with eight data bits and no parity. */
#include "drivers/serial.h"

#include "kernel/x86.h"

enum { DATA = 0x3f8, INTERRUPTS, FIFO_CONTROL, LINE_CONTROL, MODEM_CONTROL, LINE_STATUS };
enum { SET_DIVISOR = 0x80, EIGHT_BITS = 0x03, FIFO_ON_14_BYTES = 0xc7, READY_WITH_IRQ = 0x0b };
enum { HAS_INPUT = 0x01, FIFO_EMPTY = 0x20, FIFO_SIZE = 16 };

void serial_init(void)
{
	out8(LINE_CONTROL, SET_DIVISOR);
	out8(DATA, 1);
	out8(DATA + 1, 0);
	out8(LINE_CONTROL, EIGHT_BITS);
	out8(FIFO_CONTROL, FIFO_ON_14_BYTES);
	out8(MODEM_CONTROL, READY_WITH_IRQ);
	out8(INTERRUPTS, HAS_INPUT);
}

void serial_write(const void *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		while (i % FIFO_SIZE == 0 && !(in8(LINE_STATUS) & FIFO_EMPTY))
			continue;
		out8(DATA, ((const uint8_t *)bytes)[i]);
	}
}
