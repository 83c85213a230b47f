/* The second controller handles interrupts 8 to 15, and reports through line 2 of the first. */
#include "drivers/pic.h"

#include "kernel/trap.h"
#include "kernel/x86.h"

enum { FIRST = 0x20, SECOND = 0xa0, DATA = 1 };
enum { INITIALIZE = 0x11, MODE_8086 = 0x01, END_OF_INTERRUPT = 0x20, CASCADE_IRQ = 2 };

volatile uint32_t pic_pending;

static void (*handlers[IRQ_COUNT])(void);
static uint16_t enabled = 1 << CASCADE_IRQ;

static void initialize(uint16_t port, uint8_t first_vector, uint8_t wiring)
{
	out8(port, INITIALIZE);
	out8(port + DATA, first_vector);
	out8(port + DATA, wiring);
	out8(port + DATA, MODE_8086);
	out8(port + DATA, 0xff);
}

void pic_init(void)
{
	initialize(FIRST, TRAP_FIRST_IRQ, 1 << CASCADE_IRQ);
	initialize(SECOND, TRAP_FIRST_IRQ + 8, CASCADE_IRQ);
}

void pic_attach(unsigned irq, void (*handler)(void))
{
	handlers[irq] = handler;
	enabled |= 1 << irq;
	out8(FIRST + DATA, ~enabled);
	out8(SECOND + DATA, ~enabled >> 8);
}

/* Handlers never nest, so ending a spurious interrupt (7 or 15) ends nothing else by mistake. */
void pic_record(unsigned irq)
{
	pic_pending |= 1 << irq;
	if (irq >= 8)
		out8(SECOND, END_OF_INTERRUPT);
	out8(FIRST, END_OF_INTERRUPT);
}

uint32_t pic_dispatch(void)
{
	uint32_t recorded = __atomic_exchange_n(&pic_pending, 0, __ATOMIC_RELAXED);

	for (unsigned irq = 0; recorded >> irq; irq++)
		if ((recorded >> irq & 1) && handlers[irq])
			handlers[irq]();
	return recorded;
}
