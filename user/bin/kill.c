/* kill [-SIGNAL] PID...: sends a signal, given by its number; SIGTERM if none is. */
#include "user/lib/program.h"

int main(int argc, char **argv)
{
	bool has_signal = argc > 1 && argv[1][0] == '-';
	int first = has_signal ? 2 : 1, status = EXIT_SUCCESS;
	uint32_t signal = SIGTERM, pid;

	if (first >= argc || (has_signal && !parse_number(argv[1] + 1, &signal)))
		die(EXIT_USAGE, "usage: kill [-SIGNAL] PID..., all numbers");
	for (int i = first; i < argc; i++) {
		if (!parse_number(argv[i], &pid) || (int)pid <= 0)
			die(EXIT_USAGE, "'%s' is not a process number", argv[i]);

		int result = kill((int)pid, (int)signal);
		if (result < 0)
			status = complain("%u: %s", pid, error_text(result));
	}
	return status;
}
