/* The VGA text screen, as a small ANSI terminal. */
#pragma once

#include "kernel/lib/base.h"

#define SCREEN_ROWS    25
#define SCREEN_COLUMNS 80

/* With `add_returns`, a newline also goes back to the first column. */
void screen_write(const uint8_t *bytes, size_t size, bool add_returns);
