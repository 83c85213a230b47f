/* How many processes have wanted the CPU, averaged over about 1, 5 and 15 minutes. */
#pragma once

#include "kernel/lib/base.h"

#define LOAD_ONE 65536 /* one process, all the time */

extern uint32_t load_averages[3];

/* Take a sample if one is due.  Returns the deadline of the next. */
uint64_t load_average_update(void);
