/* Reading the kernel's counters from /proc/bellows/counters. */
#include "user/lib/counters.h"

#include "user/lib/program.h"

#define COUNTERS_PATH "/proc/bellows/counters"

void snapshot_take(struct snapshot *snapshot)
{
	int file = must(open(COUNTERS_PATH, O_RDONLY, 0), COUNTERS_PATH);
	int length = must(read_all(file, snapshot->text, sizeof snapshot->text - 1), COUNTERS_PATH);

	snapshot->text[length] = '\0';
	close(file);
}

uint64_t snapshot_value(const struct snapshot *snapshot, const char *name)
{
	for (const char *line = snapshot->text, *end; (end = strchr(line, '\n')); line = end + 1) {
		const char *rest = word_after(line, name);
		uint64_t value;

		if (rest && *rest == ' ' && parse_digits(rest + 1, &value))
			return value;
	}
	die(EXIT_FAILURE, "%s has no counter %s", COUNTERS_PATH, name);
}

uint64_t counter(const char *name)
{
	static struct snapshot snapshot;

	snapshot_take(&snapshot);
	return snapshot_value(&snapshot, name);
}
