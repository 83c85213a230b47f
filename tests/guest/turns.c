/*
 * A signal reaches a process that is waiting for its long turn.  Run this with a clock that counts
 * instructions, so that its times are counts.
 */
#include "tests/guest/cases.h"
#include "tests/guest/patterns.h"

#define WORKERS    2
#define FEW_SLICES 400000000 /* nanoseconds: far less than a turn */

static NORETURN void work(uint32_t pages, volatile uint32_t *touches)
{
	struct set set = set_create(pages, NOISE_QUARTER);

	for (;; ++*touches)
		set_verify_one(&set, *touches % set.count);
}

/* The worker that stands still while the other works, once there is one. */
static int await_waiting_worker(const volatile uint32_t *touches)
{
	for (;;) {
		uint32_t before[WORKERS] = { touches[0], touches[1] };

		nanosleep(&(struct timespec){ 0, FEW_SLICES });
		for (int i = 0; i < WORKERS; i++)
			if (before[i] && touches[i] == before[i])
				return i;
	}
}

static void a_signal_jumps_the_queue(void)
{
	volatile uint32_t *touches = must_map(WORKERS * sizeof *touches, MAP_SHARED);
	uint32_t pages = percent_of_memory(60);
	int pids[WORKERS];

	for (int i = 0; i < WORKERS; i++)
		if (!(pids[i] = must(fork(), "fork")))
			work(pages, &touches[i]);

	int waiting = await_waiting_worker(touches);
	uint64_t sent = clock_microseconds();

	CHECK_EQUAL(kill(pids[waiting], SIGTERM), 0);
	CHECK_EQUAL(WTERMSIG(wait_for(pids[waiting])), SIGTERM);
	CHECK(clock_microseconds() - sent < FEW_SLICES / 1000);

	CHECK_EQUAL(kill(pids[!waiting], SIGKILL), 0);
	wait_for(pids[!waiting]);
}

static const struct test_case cases[] = { CASE(a_signal_jumps_the_queue) };

int main(int argc, char **argv)
{
	return run_cases(cases, LENGTH(cases), argc, argv);
}
