/*
 * The terminal as a grid of coloured characters.  It remembers what it shows, and sends only what
 * differs.  It keeps to ASCII and eight colours, which the VGA screen has too.
 */
#pragma once

#include "kernel/lib/base.h"

#define LEAST_ROWS    24
#define LEAST_COLUMNS 80

enum colour { BLACK, RED, GREEN, YELLOW, BLUE, MAGENTA, CYAN, GREY, BRIGHT };

/* Only ink may be BRIGHT. */
#define STYLE(ink, paper) ((ink) | (paper) << 4)

extern int screen_rows, screen_columns;

/* Take over the terminal, or die if there is none; and put it back as it was. */
void screen_open(void);
void screen_close(void);

/* Clear the screen and learn its size.  Call it when something else may have written there. */
void screen_reset(void);

/* What lies outside the screen is dropped. */
void screen_put(int row, int column, uint8_t style, char character);

/* Cut or pad the text to `width`.  Returns the column after it. */
int screen_print(int row, int column, int width, uint8_t style, const char *format, ...)
	PRINTF(5, 6);

void screen_flush(void);
