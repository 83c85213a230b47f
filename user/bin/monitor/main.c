/*
 * monitor: shows memory on the whole screen, while keys start loads and change settings.
 *
 * It is an ordinary process, whose pages can be reclaimed like any others.  To stay quick while the
 * machine thrashes, it is small, and uses every one of its pages far more often than it draws.
 */
#include "user/bin/monitor/monitor.h"

#define REFRESH_MICROSECONDS 500000
#define WARMING_MILLISECONDS 10
#define STACK_IN_USE         (2 * PAGE_SIZE)
#define CONTROL(letter)      ((letter) - '@')
#define ESCAPE               '\033'

/* From the linker. */
extern const char image_start[] __asm__("__executable_start"), image_end[] __asm__("_end");

static volatile bool must_quit, must_reset;

static void on_signal(int signal)
{
	if (signal == SIGWINCH)
		must_reset = true;
	else
		must_quit = true;
}

static void touch(uintptr_t start, uintptr_t end)
{
	for (uintptr_t page = ROUND_DOWN(start, PAGE_SIZE); page < end; page += PAGE_SIZE)
		(void)*(const volatile char *)page;
}

static void keep_warm(void)
{
	uintptr_t stack = (uintptr_t)__builtin_frame_address(0);

	touch((uintptr_t)image_start, (uintptr_t)image_end);
	touch(stack - STACK_IN_USE, (uintptr_t)environment);
}

static void draw(void)
{
	if (keys_reap() || must_reset) {
		must_reset = false;
		screen_reset();
	}
	if (screen_rows < LEAST_ROWS || screen_columns < LEAST_COLUMNS) {
		screen_print(0, 0, screen_columns, PLAIN, "needs %d by %d; q quits", LEAST_COLUMNS,
			     LEAST_ROWS);
	} else {
		map_draw();
		figures_draw();
		processes_draw();
		keys_draw();
	}
	screen_flush();
}

/* A function key sends ESC, a bracket or an O, digits and one last byte, maybe in several reads. */
static bool is_in_sequence(char key)
{
	static enum { OUTSIDE, AFTER_ESCAPE, INSIDE } state;

	if (key == ESCAPE) {
		state = AFTER_ESCAPE;
	} else if (state == AFTER_ESCAPE && (key == '[' || key == 'O')) {
		state = INSIDE;
	} else if (state == INSIDE && key >= ' ') {
		state = key < '@' ? INSIDE : OUTSIDE;
	} else {
		state = OUTSIDE;
		return false;
	}
	return true;
}

static void take_keys(void)
{
	char keys[32];
	int count = read(STDIN, keys, sizeof keys);

	if (count <= 0 && count != -EINTR)
		must_quit = true;

	for (int i = 0; i < count; i++) {
		if (is_in_sequence(keys[i]))
			continue; /* its digits must not start loads */
		if (keys[i] == 'q' || keys[i] == CONTROL('C'))
			must_quit = true;
		else if (keys[i] == CONTROL('L'))
			must_reset = true;
		else
			keys_press(keys[i]);
	}
}

/* Returns when there is something new to draw. */
static void await_change(int messages)
{
	struct pollfd inputs[] = { { STDIN, POLLIN, 0 }, { messages, POLLIN, 0 } };
	uint64_t due = clock_microseconds() + REFRESH_MICROSECONDS;

	do
		keep_warm();
	while (SYSCALL(poll, inputs, LENGTH(inputs), WARMING_MILLISECONDS) == 0 &&
	       clock_microseconds() < due);
	if (inputs[0].revents)
		take_keys();
	if (inputs[1].revents)
		keys_read_message();
}

int main(int argc, char **argv)
{
	static const int signals[] = { SIGWINCH, SIGHUP, SIGINT, SIGTERM };

	if (argc > 1)
		die(EXIT_USAGE, "takes no arguments, not '%s'; the screen lists its keys", argv[1]);
	source_open_all();

	int messages = keys_open();

	for (size_t i = 0; i < LENGTH(signals); i++)
		signal_set(signals[i], (vaddr_t)on_signal);
	screen_open();
	while (!must_quit) {
		draw();
		await_change(messages);
	}
	keys_stop_loads();
	screen_close();
	return EXIT_SUCCESS;
}
