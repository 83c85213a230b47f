/* Reads from a terminal in each of its modes, and shows what each read gave. */
#include "tests/guest/libc/children.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <termios.h>

static void show_next_read(void)
{
	static char bytes[8192];
	ssize_t size = read(STDIN_FILENO, bytes, sizeof bytes);

	if (size < 0)
		printf("[%s]\n", strerror(errno));
	else
		printf("[%zd:%.*s]\n", size, size < 40 ? (int)size : 0, bytes);
}

static void show_read(const char *prompt)
{
	printf("%s>", prompt);
	show_next_read();
}

/* The signal has to find the read under way, so a child gives the prompt once that is so. */
static void show_read_until(int signal, const char *prompt)
{
	pid_t child = SPAWN(block_signal(signal); await_sleep(getppid()); printf("%s>", prompt));

	show_next_read();
	CHECK_EQUAL(status_of(child, 0), 0);
}

static void show_size(int signal, siginfo_t *info, void *context)
{
	struct winsize size;

	(void)info, (void)context;
	CHECK_EQUAL(ioctl(STDOUT_FILENO, TIOCGWINSZ, &size), 0);
	printf("signal %d at %dx%d", signal, size.ws_row, size.ws_col);
}

static void set_raw(int minimum, int tenths)
{
	struct termios settings;

	CHECK_EQUAL(tcgetattr(STDIN_FILENO, &settings), 0);
	cfmakeraw(&settings);
	settings.c_cc[VMIN] = minimum;
	settings.c_cc[VTIME] = tenths;
	CHECK_EQUAL(tcsetattr(STDIN_FILENO, TCSAFLUSH, &settings), 0);
}

static void a_background_reader_is_stopped(void)
{
	char byte;
	pid_t child = SPAWN(setpgid(0, 0); _exit(read(STDIN_FILENO, &byte, 1)));

	CHECK_EQUAL(status_of(child, WUNTRACED), W_STOPCODE(SIGTTIN));
	kill(child, SIGKILL);
}

/* The first sleeps for its buffer, and the second must not take that for the end of the input. */
static void two_readers_get_a_line_each(void)
{
	char *cold = mmap(NULL, 2, PROT_WRITE, MAP_PRIVATE, open("/bin/load", O_RDONLY), 0);
	pid_t first = SPAWN(printf("[%zd]", read(STDIN_FILENO, cold, 2)));
	pid_t second = SPAWN(printf("[%zd]", read(STDIN_FILENO, cold, 2)));

	usleep(50000);
	printf("two>");
	CHECK_EQUAL(status_of(first, 0) | status_of(second, 0), 0);
}

int main(void)
{
	setbuf(stdout, NULL);
	CHECK(ttyname(STDIN_FILENO) && tcgetpgrp(STDIN_FILENO) == getpgrp());
	a_background_reader_is_stopped();
	two_readers_get_a_line_each();
	catch_signal(SIGINT, show_size, 0);
	catch_signal(SIGWINCH, show_size, 0);

	show_read("edit");
	show_read("partial");
	show_read("end");
	show_read("long");
	show_read_until(SIGINT, "interrupt");
	show_read_until(SIGWINCH, "resize");
	set_raw(3, 0);
	show_read("raw");
	set_raw(0, 1);
	show_read("timeout");
	return 0;
}
