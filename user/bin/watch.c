/*
 * watch COUNTER[,COUNTER]... COMMAND...: runs a command, and shows the counters as it goes.
 *
 * Each line on standard error is "watch:", the milliseconds so far, and the counters' values.
 */
#include "user/lib/counters.h"
#include "user/lib/program.h"

#define MICROSECONDS_PER_MILLISECOND 1000

static const struct timespec interval = { 0, NANOSECONDS_PER_SECOND / 10 };

static void show(const char *names, uint64_t start)
{
	static struct snapshot now;
	char line_buffer[KIB], name_buffer[64];
	struct text line = TEXT_IN(line_buffer);

	snapshot_take(&now);
	do {
		struct text name = TEXT_IN(name_buffer);

		text_format(&name, "%s", "");
		for (; *names && *names != ','; names++)
			text_format(&name, "%c", *names);
		text_format(&line, " %llu", snapshot_value(&now, name.bytes));
	} while (*names++);
	complain("%llu%s", (clock_microseconds() - start) / MICROSECONDS_PER_MILLISECOND,
		 line.bytes);
}

int main(int argc, char **argv)
{
	uint64_t start = clock_microseconds();
	int status;

	if (argc < 3)
		die(EXIT_USAGE, "usage: watch COUNTER[,COUNTER]... COMMAND [ARGUMENT]...");
	show(argv[1], start); /* a misspelt name is found before the command starts */

	int pid = must(fork(), "fork");
	if (pid == 0)
		program_execute(argv + 2);
	while (must(wait4(pid, &status, WNOHANG), "wait") == 0) {
		show(argv[1], start);
		nanosleep(&interval);
	}
	return status_code(status);
}
