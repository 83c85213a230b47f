/* Time: a periodic interrupt for the scheduler, a fine clock, and the calendar. */
#pragma once

#include "kernel/lib/base.h"

#define MILLISECOND 1000000ull
#define SECOND      (1000 * MILLISECOND)

void timer_init(void);

/* Nanoseconds since timer_init(). */
uint64_t timer_now(void);

/* The first registers of the CMOS clock, undecoded. */
void timer_read_calendar(uint8_t *registers, size_t count);
