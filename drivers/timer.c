/*
 * The 8254 timer ticks at a known rate, but is slow to read, and an emulator on a busy host drops
 * its interrupts.  The processor's cycle counter is quick and loses nothing, but its rate is
 * unknown.  So we measure one against the other at boot, and tell the time by the cycle counter.
 */
#include "drivers/timer.h"

#include "drivers/pic.h"
#include "kernel/abi/server.h"
#include "kernel/x86.h"

#define PIT_HZ            1193182
#define CALIBRATION_COUNT (PIT_HZ / 100)
#define SCALE_SHIFT       24

enum { CHANNEL_0 = 0x40, CHANNEL_2 = 0x42, PIT_COMMAND = 0x43, CHANNEL_2_CONTROL = 0x61 };
enum { PERIODIC_0 = 0x34, ONE_SHOT_2 = 0xb0, LATCH_2 = 0x80, GATE_OPEN = 0x01, RAN_OUT = 0x20 };

struct reading {
	uint64_t cycles;
	uint16_t count;
};

static uint64_t first_cycle;
static uint32_t scale; /* nanoseconds per cycle, shifted left by SCALE_SHIFT */

static void start_channel(uint8_t command, uint16_t port, uint16_t count)
{
	out8(PIT_COMMAND, command);
	out8(port, count);
	out8(port, count >> 8);
}

/* Read both clocks at once.  The host may pause us in between, so keep the quickest of several. */
static struct reading read_both(void)
{
	struct reading best = { 0 };
	uint64_t quickest = UINT64_MAX;

	for (int attempt = 0; attempt < 8; attempt++) {
		uint64_t before = __builtin_ia32_rdtsc();

		out8(PIT_COMMAND, LATCH_2);

		uint64_t took = __builtin_ia32_rdtsc() - before;
		uint8_t low = in8(CHANNEL_2), high = in8(CHANNEL_2);

		if (took < quickest) {
			quickest = took;
			best = (struct reading){ before, high << 8 | low };
		}
	}
	return best;
}

void timer_init(void)
{
	struct reading first, last;

	out8(CHANNEL_2_CONTROL, GATE_OPEN);
	do {
		start_channel(ONE_SHOT_2, CHANNEL_2, UINT16_MAX);
		first = read_both();
		do
			last = read_both();
		while ((uint16_t)(first.count - last.count) < CALIBRATION_COUNT);
	} while (in8(CHANNEL_2_CONTROL) & RAN_OUT);

	uint64_t elapsed = (uint16_t)(first.count - last.count) * SECOND / PIT_HZ;

	scale = (elapsed << SCALE_SHIFT) / (last.cycles - first.cycles);
	first_cycle = last.cycles;
	start_channel(PERIODIC_0, CHANNEL_0, PIT_HZ / TICKS_PER_SECOND);
	pic_attach(IRQ_TIMER, NULL);
}

uint64_t timer_now(void)
{
	uint64_t cycles = __builtin_ia32_rdtsc() - first_cycle;
	uint64_t high = cycles >> 32, low = (uint32_t)cycles; /* the whole product needs 96 bits */

	return (high * scale << (32 - SCALE_SHIFT)) + (low * scale >> SCALE_SHIFT);
}
