/* Output on the first serial port.  The server reads its input. */
#pragma once

#include "kernel/lib/base.h"

void serial_init(void);

/* Spins rather than sleeps, so that a panic can use it. */
void serial_write(const void *bytes, size_t size);
