/* Output on the first serial port.  The server reads its input. */
#pragma once

#include "kernel/lib/base.h"

void serial_init(void);

/* These spin rather than sleep, so that a panic can use them. */
void serial_write(const void *bytes, size_t size);
void serial_drain(void);
