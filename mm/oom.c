/*
 * When nothing more can be freed, the largest process dies.  It has to do that itself, since it may
 * be asleep half way through a fault: it is marked and woken, and exits on its way out of the
 * kernel.
 */
#include "drivers/timer.h"
#include "kernel/host.h"
#include "kernel/ipc.h"
#include "mm/reclaim.h"

/* A victim that has not gone by then is waiting for someone who is waiting for memory. */
#define PATIENCE SECOND

void oom_kill(void)
{
	static uint64_t last_kill;
	struct process *victim = NULL;
	uint32_t most = 0;

	list_for_each(process, &processes, struct process, all)
		if (process->killed && timer_now() < last_kill + PATIENCE)
			return;
	list_for_each(process, &processes, struct process, all) {
		struct process_info info = { 0 };

		space_survey(process->space, &info);

		uint32_t pages = info.resident + info.compressed + info.swapped;

		if (!process->killed && pages > most) {
			most = pages;
			victim = process;
		}
	}
	/* If nobody has pages to give, fail the one who is asking, unless that is the server. */
	if (!victim && (current->killed || current->pid <= 1))
		return;
	victim = victim ?: current;
	host_log("out of memory: killed process %d (%s), the largest, with %u KiB", victim->pid,
		 victim->config.name, most * (PAGE_SIZE / KIB));

	/* After vfork two processes hold the same memory, and both must let go of it. */
	list_for_each(process, &processes, struct process, all) {
		if (process->space == victim->space) {
			process->killed = true;
			ipc_wake(process, false);
		}
	}
	last_kill = timer_now();
	counters.oom_kills++;
}
