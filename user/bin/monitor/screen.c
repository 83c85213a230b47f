/* Changes become ANSI escape sequences, gathered so that a refresh costs few system calls. */
#include "user/bin/monitor/screen.h"

#include "user/lib/linux_terminal.h"
#include "user/lib/program.h"

#define MOST_ROWS       60
#define MOST_COLUMNS    160
#define LONGEST_CHANGE  32 /* bytes: a move, a style and a character */
#define UNKNOWN         (-1)
#define CLEAR           "\033[0m\033[2J\033[H"
#define ENTER_FULL_VIEW "\033[?1049h\033[?25l" /* the alternate screen, without a cursor */
#define LEAVE_FULL_VIEW "\033[?25h\033[?1049l"

int screen_rows, screen_columns;

static struct spot {
	char character; /* 0 until it has been drawn */
	uint8_t style;
} shown[MOST_ROWS * MOST_COLUMNS];

static char pending_bytes[KIB];
static struct text pending = { pending_bytes, sizeof pending_bytes, 0 };
static int cursor, pen;
static struct termios original;

void screen_flush(void)
{
	must(write_all(STDOUT, pending.bytes, pending.length), "standard output");
	pending.length = 0;
}

void screen_open(void)
{
	if (!is_terminal(STDOUT) || SYSCALL(ioctl, STDIN, TCGETS, &original) < 0)
		die(EXIT_FAILURE, "needs a terminal; /proc/bellows has the same figures as text");

	struct termios raw = original;

	raw.c_lflag &= ~(ICANON | ECHO | ISIG);
	raw.c_cc[VMIN] = 1;
	raw.c_cc[VTIME] = 0;
	must(SYSCALL(ioctl, STDIN, TCSETS, &raw), "the terminal");
	text_format(&pending, ENTER_FULL_VIEW);
	screen_reset();
}

void screen_close(void)
{
	text_format(&pending, CLEAR LEAVE_FULL_VIEW);
	screen_flush();
	SYSCALL(ioctl, STDIN, TCSETS, &original);
}

void screen_reset(void)
{
	struct winsize size = { 0 };

	SYSCALL(ioctl, STDOUT, TIOCGWINSZ, &size);
	screen_rows = size.ws_row ? MIN(size.ws_row, MOST_ROWS) : LEAST_ROWS;
	screen_columns = size.ws_col ? MIN(size.ws_col, MOST_COLUMNS) : LEAST_COLUMNS;
	memset(shown, 0, sizeof *shown * screen_rows * screen_columns);
	cursor = pen = UNKNOWN;
	text_format(&pending, CLEAR);
	screen_flush();
}

void screen_put(int row, int column, uint8_t style, char character)
{
	int place = row * screen_columns + column, ink = style % 16, paper = style / 16;

	/* Writing in the very last place would scroll the screen. */
	if (column >= screen_columns || place >= screen_rows * screen_columns - 1)
		return;
	if (character < ' ' || character > '~')
		character = '?';
	if (shown[place].character == character && shown[place].style == style)
		return;
	shown[place] = (struct spot){ character, style };

	if (cursor != place || column == 0)
		text_format(&pending, "\033[%d;%dH", row + 1, column + 1);
	if (pen != style)
		text_format(&pending, "\033[%d%d;4%dm", ink & BRIGHT ? 9 : 3, ink & ~BRIGHT, paper);
	text_format(&pending, "%c", character);
	cursor = place + 1;
	pen = style;
	if (pending.length + 2 * LONGEST_CHANGE > pending.capacity)
		screen_flush();
}

int screen_print(int row, int column, int width, uint8_t style, const char *format, ...)
{
	char bytes[MOST_COLUMNS + 1];
	struct text text = TEXT_IN(bytes);
	va_list arguments;

	va_start(arguments, format);
	text_vformat(&text, format, arguments);
	va_end(arguments);
	for (int i = 0; i < width; i++)
		screen_put(row, column + i, style, i < (int)text.length ? bytes[i] : ' ');
	return column + width;
}
