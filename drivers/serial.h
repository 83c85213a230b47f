/* The first serial port.  Input waits in the device until it is read, which holds the sender back.
 */
#pragma once

#include "kernel/lib/base.h"

void serial_init(void);

/* These spin rather than sleep, so that a panic can use them. */
void serial_write(const void *bytes, size_t size);
void serial_drain(void);

/* False if no byte is waiting. */
bool serial_read(uint8_t *byte);
