/* sleep SECONDS: waits.  The number may have a fraction. */
#include "user/lib/program.h"

static bool parse_duration(const char *word, struct timespec *duration)
{
	uint64_t seconds = 0;
	const char *next = *word == '.' && word[1] ? word : parse_digits(word, &seconds);

	if (!next || seconds > INT32_MAX)
		return false;
	*duration = (struct timespec){ (int32_t)seconds, 0 };
	if (*next == '.') {
		int32_t unit = NANOSECONDS_PER_SECOND;

		for (next++; *next >= '0' && *next <= '9'; next++) {
			unit /= 10;
			duration->tv_nsec += (*next - '0') * unit;
		}
	}
	return !*next;
}

int main(int argc, char **argv)
{
	struct timespec duration;

	if (argc != 2 || !parse_duration(argv[1], &duration))
		die(EXIT_USAGE, "usage: sleep SECONDS, such as 2 or 0.5");
	must(nanosleep(&duration), "nanosleep");
	return EXIT_SUCCESS;
}
