/* Time: a periodic interrupt for the scheduler, and a fine clock. */
#pragma once

#include "kernel/lib/base.h"

#define MILLISECOND 1000000ull
#define SECOND      (1000 * MILLISECOND)

void timer_init(void);

/* Nanoseconds since timer_init(). */
uint64_t timer_now(void);
