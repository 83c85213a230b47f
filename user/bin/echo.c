/* echo [-n] [WORD]...: prints the words, and a newline unless -n is given. */
#include "user/lib/program.h"

/* The line is written at once if it fits: /proc/bellows/settings takes each write as a whole. */
static char buffer[PIPE_BUF];
static size_t length;

static void flush(void)
{
	must(write_all(STDOUT, buffer, length), "standard output");
	length = 0;
}

static void put(const char *text)
{
	while (*text) {
		if (length == sizeof buffer)
			flush();
		buffer[length++] = *text++;
	}
}

int main(int argc, char **argv)
{
	bool newline = argc < 2 || !word_is(argv[1], "-n");

	for (int i = newline ? 1 : 2; i < argc; i++) {
		put(argv[i]);
		put(i + 1 < argc ? " " : "");
	}
	put(newline ? "\n" : "");
	flush();
	return EXIT_SUCCESS;
}
