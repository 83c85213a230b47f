/*
 * Round robin, with a head start for sleepers.
 *
 * A process that wakes goes to the front of the run queue, which keeps the disk busy and the shell
 * quick.  It cannot starve the others that way, since sleeping does not refill its slice.
 */
#include "kernel/sched.h"

#include "drivers/pic.h"
#include "drivers/timer.h"
#include "kernel/ipc.h"
#include "kernel/x86.h"

/* Long, so that under memory pressure a process gets some use from the pages it has faulted in. */
#define SLICE_TICKS (TICKS_PER_SECOND / 10)

struct list run_queue = LIST_INIT(run_queue);
bool sched_should_yield;

static bool idle = true;

static void enqueue(struct process *process)
{
	if (process->slice > 0) {
		list_append(run_queue.next, &process->queue);
	} else {
		process->slice = SLICE_TICKS;
		list_append(&run_queue, &process->queue);
		turns_end_slice(process);
	}
}

void sched_add(struct process *process)
{
	process->deadline = FOREVER;
	enqueue(process);
}

void sched_wake(struct process *process)
{
	if (!process->sleeping)
		return;
	process->sleeping = false;
	list_remove(&process->queue);
	sched_add(process);
	sched_should_yield = true;
}

void sched_wake_all(struct list *queue)
{
	list_for_each(process, queue, struct process, queue)
		sched_wake(process);
}

static void wake_for_interrupts(void)
{
	if (!(pic_dispatch() & 1 << IRQ_TIMER))
		return;

	uint64_t now = timer_now();

	list_for_each(process, &processes, struct process, all)
		if (process->deadline <= now)
			sched_wake(process);
}

/* There is no idle thread: with nothing to run, we wait on whichever stack we are on. */
static struct process *await_runnable(void)
{
	idle = true;
	for (wake_for_interrupts(); list_is_empty(&run_queue); wake_for_interrupts()) {
		interrupts_off();
		if (!pic_pending)
			await_interrupt();
		interrupts_on();
	}
	return list_first(&run_queue, struct process, queue);
}

/* Hand the CPU to the front of the run queue.  Returns when `save` is resumed. */
static void run_next(struct context **save)
{
	struct process *previous = current, *next = await_runnable();

	list_remove(&next->queue);
	current = next;
	idle = sched_should_yield = false;
	if (next == previous)
		return;
	if (previous) {
		process_check_stack(previous);
		cpu_state_save(&previous->cpu);
	}
	cpu_state_load(&next->cpu);
	ipc_prepare_to_run(next);
	counters.process_switches++;
	context_switch(save, next->context);
	process_reap();
}

void sched_leave(void)
{
	struct context *never_resumed;

	run_next(&never_resumed);
	__builtin_unreachable();
}

void sched_sleep(struct list *queue, uint64_t deadline)
{
	current->sleeping = true;
	current->deadline = deadline;
	current->usage.sleeps++;
	list_append(queue, &current->queue);
	run_next(&current->context);
}

void sched_preempt(void)
{
	wake_for_interrupts();
	if (!sched_should_yield)
		return;
	if (current->slice > 0 && !list_is_empty(&run_queue))
		list_append(run_queue.next->next, &current->queue); /* behind the one that woke */
	else
		enqueue(current);
	current->usage.preemptions += run_queue.next != &current->queue;
	run_next(&current->context);
}

void sched_end_slice(void)
{
	current->slice = 0;
	sched_should_yield = true;
}

void sched_charge_tick(const struct registers *interrupted)
{
	trace_tick(interrupted, idle);
	if (idle) {
		counters.clock_idle_ticks++;
		return;
	}
	if (interrupted->cs == USER_CODE && !current->visit)
		current->usage.user_ticks++;
	else
		current->usage.system_ticks++;
	if (--current->slice <= 0)
		sched_end_slice();
}

void lock_acquire(struct lock *lock)
{
	if (!lock->owner)
		lock->owner = current;
	while (lock->owner != current)
		sched_sleep(&lock->waiters, FOREVER);
}

void lock_release(struct lock *lock)
{
	lock->owner = list_first(&lock->waiters, struct process, queue);
	if (lock->owner)
		sched_wake(lock->owner);
}
