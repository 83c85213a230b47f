/* time COMMAND...: runs a command, then tells how long it took and how often it faulted. */
#include "user/lib/program.h"

#define MILLI 1000

static uint32_t milliseconds(struct timeval time)
{
	return time.tv_sec * MILLI + time.tv_usec / MILLI;
}

int main(int argc, char **argv)
{
	if (argc < 2)
		die(EXIT_USAGE, "usage: time COMMAND [ARGUMENT]...");

	uint64_t start = clock_microseconds();
	int pid = must(fork(), "fork"), status;
	struct rusage usage;

	if (pid == 0)
		program_execute(argv + 1);
	must(SYSCALL(wait4, pid, &status, 0, &usage), "wait");

	uint32_t elapsed = (clock_microseconds() - start) / MILLI;
	complain("%u ms (%u in the program, %u in the kernel), %u faults, %u of them to a disk",
		 elapsed, milliseconds(usage.ru_utime), milliseconds(usage.ru_stime),
		 usage.ru_minflt + usage.ru_majflt, usage.ru_majflt);
	return status_code(status);
}
