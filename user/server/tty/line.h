/* The line discipline: what a terminal does to each byte on its way in or out. */
#pragma once

#include "user/lib/linux.h"

extern struct termios line_settings;

void line_configure(const struct termios *settings);

/* How many more bytes line_receive() can take now. */
uint32_t line_room(void);

/* One typed byte: an edit, a signal, or input. */
void line_receive(uint8_t byte);

void line_output(const uint8_t *bytes, size_t size);
