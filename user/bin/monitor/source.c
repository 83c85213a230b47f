/* The files of /proc/bellows, all read through one buffer to keep the monitor small. */
#include "user/bin/monitor/monitor.h"

static const char *const paths[SOURCES] = {
	[COUNTERS] = "/proc/bellows/counters",
	[FRAMES] = "/proc/bellows/frames",
	[PROCESSES] = "/proc/bellows/processes",
	[SETTINGS] = "/proc/bellows/settings",
};

static int files[SOURCES];

void source_open_all(void)
{
	for (enum source source = 0; source < SOURCES; source++)
		files[source] = must(open(paths[source], O_RDONLY | O_CLOEXEC, 0), paths[source]);
}

const struct snapshot *source_read(enum source source, size_t offset)
{
	static struct snapshot buffer;
	int length = pread(files[source], buffer.text, sizeof buffer.text - 1, offset);

	/* With memory exhausted, the server cannot make the text.  The next refresh tries again. */
	buffer.text[MAX(length, 0)] = '\0';
	return &buffer;
}

int line_length(const char *line)
{
	const char *end = strchr(line, '\n');

	return end ? end - line : (int)strlen(line);
}

const char *line_next(const char *line)
{
	line += line_length(line);
	return *line ? line + 1 : line;
}
