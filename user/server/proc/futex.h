/* Futexes, for processes that share memory. */
#pragma once

#include "kernel/lib/base.h"

/* Wake whoever waits on the word at this address, and perhaps others.  Returns how many. */
int futex_wake(vaddr_t address);
