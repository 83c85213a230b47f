/* Each cell of the screen is two bytes of memory: a character and its colours. */
#include "drivers/vga.h"

#include "kernel/x86.h"
#include "mm/layout.h"

#define SCREEN ((uint16_t *)kernel_address(0xb8000))
#define BLANK  (VGA_GREY << 8 | ' ')

enum { COLUMNS = 80, CELLS = 25 * COLUMNS };
enum { CRT_PORT = 0x3d4, CURSOR_HIGH = 14, CURSOR_LOW = 15 };

static int cursor; /* may rest just past the last cell: filling the screen does not yet scroll it */

static void blank_from(int cell)
{
	while (cell < CELLS)
		SCREEN[cell++] = BLANK;
}

static void scroll_to_cursor(void)
{
	for (; cursor >= CELLS; cursor -= COLUMNS) {
		memmove(SCREEN, SCREEN + COLUMNS, (CELLS - COLUMNS) * sizeof *SCREEN);
		blank_from(CELLS - COLUMNS);
	}
}

static void put(uint8_t character, uint8_t colour)
{
	if (character == '\n') {
		cursor += COLUMNS;
		scroll_to_cursor();
	} else if (character == '\r') {
		cursor = ROUND_DOWN(cursor, COLUMNS);
	} else if (character == '\b') {
		cursor -= cursor > 0;
	} else {
		scroll_to_cursor();
		SCREEN[cursor++] = colour << 8 | character;
	}
}

void vga_init(void)
{
	blank_from(0);
}

int vga_write(const char *bytes, size_t size, uint8_t colour, int position)
{
	if (position >= 0)
		cursor = MIN(position, CELLS);
	while (size--)
		put(*bytes++, colour);
	out16(CRT_PORT, (cursor & 0xff00) | CURSOR_HIGH);
	out16(CRT_PORT, cursor << 8 | CURSOR_LOW);
	return cursor;
}
