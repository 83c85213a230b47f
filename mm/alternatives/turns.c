/*
 * Long turns: load control for processes that do not fit in memory together.
 *
 * Each of them begins a slice by taking its pages back from the cache, which pushes the others'
 * in, so under round robin they spend their time changing places.  Instead, one at a time has a
 * long turn.  The others go behind it in the run queue, and run only while it waits for a disk.
 *
 * All this is among busy processes: those that compute for a whole slice without dozing.  A shell,
 * a monitor or a short command is never held up.
 */
#include "drivers/timer.h"
#include "kernel/sched.h"

#define TURN         (5 * SECOND)
#define CROWDED_HITS 25 /* in a slice; fewer than these cost next to nothing */

/* A good turn makes few hits, so the evidence has to outlast one. */
static bool memory_is_crowded(void)
{
	static uint64_t hits_before, until;

	if (counters.cache_hits - hits_before >= CROWDED_HITS)
		until = timer_now() + 2 * TURN;
	hits_before = counters.cache_hits;
	return timer_now() < until;
}

/* A turn ends when its time is up or its holder stops being busy.  Then another may claim it. */
static struct process *whose_turn(struct process *claimant)
{
	static int pid;
	static uint64_t until;
	struct process *holder = process_find(pid);

	if (holder && holder->busy && !holder->dozing && timer_now() < until)
		return holder;
	if (!claimant->busy || claimant == holder)
		return NULL;
	pid = claimant->pid;
	until = timer_now() + TURN;
	counters.cache_turns++;
	return claimant;
}

/* One with a signal to take, or that has been killed for its memory, must not wait. */
static bool can_wait(const struct process *process)
{
	return process->busy && !process->interrupted && !process->killed;
}

/* Send the other busy processes to the back of the run queue, in the order that they were in. */
static void make_way(const struct process *holder)
{
	struct list overtaken = LIST_INIT(overtaken);

	list_for_each(process, &run_queue, struct process, queue)
		if (can_wait(process) && process != holder)
			list_move(&overtaken, &process->queue);
	list_for_each(process, &overtaken, struct process, queue)
		list_move(&run_queue, &process->queue);
}

void turns_end_slice(struct process *process)
{
	process->busy = !process->dozed && process->pid > 1; /* 0 and 1 are the system's own */
	process->dozed = false;

	struct process *holder = settings.turns && memory_is_crowded() ? whose_turn(process) : NULL;

	if (!holder)
		return;
	make_way(holder);
	if (process->busy && process != holder)
		process->slice = 1; /* so that the holder soon has the CPU back */
}
