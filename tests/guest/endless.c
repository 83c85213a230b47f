/*
 * endless NOISE
 *
 * A child allocates for ever, pages of which NOISE 128ths are random.  Its parent is the heartbeat:
 * it checks its own pages until the child is killed, and says how long that took.  Memory counts as
 * having run out when the child had 99 % of all that it would ever get, so thrashing counts too.
 */
#include "tests/guest/cases.h"
#include "tests/guest/patterns.h"

#define STEP      16       /* pages */
#define HEARTBEAT 10000000 /* nanoseconds */

static struct progress {
	uint32_t steps;
	uint32_t milliseconds[1000]; /* when the latest steps were taken */
} * progress;

static uint32_t milliseconds(void)
{
	return clock_microseconds() / 1000;
}

static NORETURN void allocate_for_ever(uint32_t noise)
{
	for (;; progress->steps++) {
		set_create(STEP, noise);
		progress->milliseconds[progress->steps % LENGTH(progress->milliseconds)] =
			milliseconds();
	}
}

int main(int argc, char **argv)
{
	uint32_t noise = must_parse(argc == 2 ? argv[1] : NULL), beats = 0;
	int status;

	progress = must_map(sizeof *progress, MAP_SHARED);

	int child = must(fork(), "fork");

	if (!child)
		allocate_for_ever(noise);

	struct set own = set_create(percent_of_memory(10), NOISE_ALL);

	for (; !wait4(child, &status, WNOHANG); beats++) {
		set_verify_one(&own, beats % own.count);
		nanosleep(&(struct timespec){ 0, HEARTBEAT });
	}

	uint32_t ended = milliseconds(), step = (progress->steps - 1) * 99 / 100;

	CHECK_EQUAL(WTERMSIG(status), SIGKILL);
	CHECK_EQUAL(counter("oom.kills"), 1);
	set_verify(&own);
	print("endless: killed with %u pages, %u ms after memory ran out\n", progress->steps * STEP,
	      ended - progress->milliseconds[step % LENGTH(progress->milliseconds)]);
	return EXIT_SUCCESS;
}
