/* The PC keyboard, with the US layout. */
#pragma once

#include "kernel/lib/base.h"

#define KEYBOARD_MAX_BYTES 4

/* Take one byte of scan code set 1, and give what a terminal would send: how many bytes. */
size_t keyboard_decode(uint8_t code, uint8_t bytes[KEYBOARD_MAX_BYTES]);
