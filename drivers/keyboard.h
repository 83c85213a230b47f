/* The PS/2 keyboard, as the firmware left it.  The server turns scan codes into characters. */
#pragma once

#include "kernel/x86.h"

enum { KEYBOARD_DATA = 0x60, KEYBOARD_STATUS = 0x64, KEYBOARD_HAS_INPUT = 1, NO_KEYBOARD = 0xff };

/* False if no scan code is waiting. */
static inline bool keyboard_read(uint8_t *code)
{
	uint8_t status = in8(KEYBOARD_STATUS);

	if (status == NO_KEYBOARD || !(status & KEYBOARD_HAS_INPUT))
		return false;
	*code = in8(KEYBOARD_DATA);
	return true;
}
