/*
 * Resource limits and usage, and the scheduling calls, which have one CPU and one
 * policy to offer.
 */
#include "user/server/proc/resource.h"

#include "user/server/fs/fs.h"
#include "user/server/kcall.h"
#include "user/server/proc/calls.h"
#include "user/server/process.h"

#define SECTORS_PER_PAGE (PAGE_SIZE / 512)

enum { PRIO_PROCESS, PRIO_PGRP, PRIO_USER };
enum { MIN_NICE = -20, MAX_NICE = 19 };
enum { SCHED_OTHER, SCHED_FIFO, SCHED_RR, MAX_REAL_TIME_PRIORITY = 99 };

struct rlimit64 {
	uint64_t soft, hard;
};

/* ---- Usage ---- */

static struct timeval ticks_to_timeval(uint32_t ticks)
{
	uint32_t microseconds_per_tick = NANOSECONDS_PER_TICK / NANOSECONDS_PER_MICROSECOND;

	return (struct timeval){ ticks / TICKS_PER_SECOND,
				 ticks % TICKS_PER_SECOND * microseconds_per_tick };
}

int resource_copy_usage_out(vaddr_t to, const struct process_usage *usage)
{
	struct rusage result = {
		.ru_utime = ticks_to_timeval(usage->user_ticks),
		.ru_stime = ticks_to_timeval(usage->system_ticks),
		.ru_maxrss = usage->peak_resident * (PAGE_SIZE / KIB),
		.ru_minflt = usage->minor_faults,
		.ru_majflt = usage->major_faults,
		.ru_inblock = usage->pages_read * SECTORS_PER_PAGE,
		.ru_oublock = usage->pages_written * SECTORS_PER_PAGE,
		.ru_nvcsw = usage->sleeps,
		.ru_nivcsw = usage->preemptions,
	};

	return copy_out(to, &result, sizeof result);
}

int sys_getrusage(int who, vaddr_t address)
{
	/* Lab: call */
	if (who < RUSAGE_CHILDREN || who > RUSAGE_THREAD)
		return -EINVAL;

	struct process_usage own = process_usage(current);
	return resource_copy_usage_out(address,
				       who == RUSAGE_CHILDREN ? &current->children_usage : &own);
}

int sys_times(vaddr_t address)
{
	struct process_usage own = process_usage(current);
	uint32_t times[] = {
		clock_ticks_to_clocks(own.user_ticks),
		clock_ticks_to_clocks(own.system_ticks),
		clock_ticks_to_clocks(current->children_usage.user_ticks),
		clock_ticks_to_clocks(current->children_usage.system_ticks),
	};

	if (copy_out_optional(address, times, sizeof times))
		return -EFAULT;
	return clock_now() / (NANOSECONDS_PER_SECOND / CLOCKS_PER_SECOND);
}

/* ---- Limits ---- */

static int set_limit(struct process *process, uint32_t resource, struct rlimit limit)
{
	if (resource >= RLIMIT_COUNT || limit.rlim_cur > limit.rlim_max)
		return -EINVAL;
	if (process->is_system || (resource == RLIMIT_NOFILE && limit.rlim_max > MAX_DESCRIPTORS))
		return -EPERM;
	process->limits[resource] = limit;
	process_configure(process);
	if (resource == RLIMIT_CPU)
		timers_apply_cpu_limit(process);
	return 0;
}

int sys_setrlimit(uint32_t resource, vaddr_t address)
{
	struct rlimit limit;

	return copy_in(&limit, address, sizeof limit) ? -EFAULT
						      : set_limit(current, resource, limit);
}

int sys_ugetrlimit(uint32_t resource, vaddr_t address)
{
	if (resource >= RLIMIT_COUNT)
		return -EINVAL;
	return copy_out(address, &current->limits[resource], sizeof(struct rlimit));
}

/* The oldest form, whose numbers are signed. */
int sys_getrlimit(uint32_t resource, vaddr_t address)
{
	if (resource >= RLIMIT_COUNT)
		return -EINVAL;

	struct rlimit limit = current->limits[resource];
	limit = (struct rlimit){ MIN(limit.rlim_cur, INT32_MAX), MIN(limit.rlim_max, INT32_MAX) };
	return copy_out(address, &limit, sizeof limit);
}

static uint64_t widen(uint32_t limit)
{
	return limit == RLIM_INFINITY ? UINT64_MAX : limit;
}

int sys_prlimit64(int pid, uint32_t resource, vaddr_t new_address, vaddr_t old_address)
{
	struct rlimit64 given = { 0, 0 };

	if (new_address && copy_in(&given, new_address, sizeof given))
		return -EFAULT;
	struct process *process = process_find_or_current(pid);
	if (!process)
		return -ESRCH;
	if (resource >= RLIMIT_COUNT)
		return -EINVAL;

	struct rlimit limit = process->limits[resource];
	struct rlimit64 old = { widen(limit.rlim_cur), widen(limit.rlim_max) };
	limit = (struct rlimit){ MIN(given.soft, RLIM_INFINITY), MIN(given.hard, RLIM_INFINITY) };
	int error = new_address ? set_limit(process, resource, limit) : 0;
	return error ? error : copy_out_optional(old_address, &old, sizeof old);
}

/* Scheduling.  A nice value is kept and inherited, but the scheduler takes turns evenly. */

static bool is_selected(const struct process *process, uint32_t which, int who)
{
	if (which == PRIO_PROCESS)
		return process->pid == (who ? who : current->pid);
	return which == PRIO_PGRP ? process->group == (who ? who : current->group) : !who;
}

/* The call returns 20 - nice, so that no answer looks like an error. */
int sys_getpriority(uint32_t which, int who)
{
	int best = -ESRCH;

	if (which > PRIO_USER)
		return -EINVAL;
	process_for_each(process)
		if (is_selected(process, which, who))
			best = MAX(best, MAX_NICE + 1 - process->nice);
	return best;
}

int sys_setpriority(uint32_t which, int who, int nice)
{
	int result = -ESRCH;

	if (which > PRIO_USER)
		return -EINVAL;
	process_for_each(process) {
		if (is_selected(process, which, who)) {
			process->nice = MAX(MIN(nice, MAX_NICE), MIN_NICE);
			result = 0;
		}
	}
	return result;
}

int sys_nice(int increment)
{
	int range = MAX_NICE - MIN_NICE;

	return sys_setpriority(PRIO_PROCESS, 0, current->nice + MAX(MIN(increment, range), -range));
}

int sys_sched_getscheduler(int pid)
{
	if (pid < 0)
		return -EINVAL;
	return process_find_or_current(pid) ? SCHED_OTHER : -ESRCH;
}

int sys_sched_setscheduler(int pid, int policy, vaddr_t address)
{
	int priority, error = address ? sys_sched_getscheduler(pid) : -EINVAL;

	if (!error)
		error = copy_in(&priority, address, sizeof priority);
	if (error)
		return error;
	if (policy == SCHED_FIFO || policy == SCHED_RR)
		return -EPERM;
	return policy == SCHED_OTHER && !priority ? 0 : -EINVAL;
}

int sys_sched_getparam(int pid, vaddr_t address)
{
	int error = address ? sys_sched_getscheduler(pid) : -EINVAL;

	return error ? error : copy_out(address, &(int){ 0 }, sizeof(int));
}

int sys_sched_setparam(int pid, vaddr_t address)
{
	return sys_sched_setscheduler(pid, SCHED_OTHER, address);
}

int sys_sched_get_priority_max(int policy)
{
	if (policy == SCHED_FIFO || policy == SCHED_RR)
		return MAX_REAL_TIME_PRIORITY;
	return policy == SCHED_OTHER ? 0 : -EINVAL;
}

int sys_sched_get_priority_min(int policy)
{
	int highest = sys_sched_get_priority_max(policy);

	return MIN(highest, 1);
}

int sys_sched_getaffinity(int pid, size_t size, vaddr_t address)
{
	const uint32_t first_cpu = 1;

	if (!size || size % sizeof first_cpu)
		return -EINVAL;
	if (!process_find_or_current(pid))
		return -ESRCH;
	return copy_out(address, &first_cpu, sizeof first_cpu) ? -EFAULT : (int)sizeof first_cpu;
}

int sys_sched_setaffinity(int pid, size_t size, vaddr_t address)
{
	uint8_t cpus = 0;

	if (size && copy_in(&cpus, address, sizeof cpus))
		return -EFAULT;
	if (!process_find_or_current(pid))
		return -ESRCH;
	return cpus & 1 ? 0 : -EINVAL;
}

int sys_getcpu(vaddr_t cpu, vaddr_t node)
{
	const uint32_t zero = 0;
	int error = copy_out_optional(cpu, &zero, sizeof zero);

	return error ? error : copy_out_optional(node, &zero, sizeof zero);
}

int sys_sched_yield(void)
{
	return kcall(KCALL_YIELD, 0, 0, 0, 0);
}
