/*
 * Ending a process.  It frees all that it can by itself, but it is standing on its own record, so
 * that stays as a zombie until the parent reaps it.
 */
#include "user/server/fs/fs.h"
#include "user/server/init.h"
#include "user/server/kcall.h"
#include "user/server/proc/calls.h"
#include "user/server/proc/life.h"
#include "user/server/proc/session.h"
#include "user/server/report.h"

#define STATUS_SIGNALLED 128 /* plus the signal: the launcher's exit status, as a shell has it */

struct siginfo child_describe(const struct process *child)
{
	struct process_usage usage = process_usage(child);
	int status = child->report;
	struct siginfo info = {
		.si_signo = SIGCHLD,
		.si_code = WIFSTOPPED(status) ? CLD_STOPPED : CLD_EXITED,
		.si_pid = child->pid,
		.si_status = WEXITSTATUS(status),
		.si_utime = clock_ticks_to_clocks(usage.user_ticks),
		.si_stime = clock_ticks_to_clocks(usage.system_ticks),
	};

	if (status == W_CONTINUED) {
		info.si_code = CLD_CONTINUED;
		info.si_status = SIGCONT;
	} else if (WIFSIGNALED(status)) {
		info.si_code = CLD_KILLED;
		info.si_status = WTERMSIG(status);
	}
	return info;
}

void child_report(struct process *child, int status)
{
	struct process *parent = child->parent;
	const struct sigaction *action = signal_action(parent, SIGCHLD);
	bool ended = child->state == PROCESS_ZOMBIE;

	child->report = status;
	struct siginfo info = child_describe(child);
	if (ended)
		info.si_signo = child->exit_signal;
	if (info.si_signo && (ended || !(action->sa_flags & SA_NOCLDSTOP)))
		signal_queue(parent, &info);
	process_wake(parent);

	/* A parent that wants no zombies leaves them to process 1. */
	if (ended && (action->sa_handler == SIG_IGN || action->sa_flags & SA_NOCLDWAIT)) {
		child->parent = process_find(INIT_PID);
		process_wake(child->parent);
	}
}

static void give_children_to_init(void)
{
	struct process *init = process_find(INIT_PID);

	process_for_each(child) {
		if (child->parent != current)
			continue;
		child->parent = init;
		if (child->signals.at_parent_death)
			signal_send(child, child->signals.at_parent_death);
		if (child->state == PROCESS_ZOMBIE)
			process_wake(init);
		else if (child->group != current->group && child->session == current->session)
			group_hang_up_if_stranded(child->group);
	}
}

/* May sleep. */
static void release_resources(void)
{
	timers_exit(current);
	fork_leave_memory();
	fs_context_exit();
	if (current->program) {
		struct file *program = current->program;

		current->program = NULL;
		file_release(program);
	}
}

void exit_with_status(int status)
{
	struct process *parent;

	current->state = PROCESS_EXITING;
	if (current->is_launched) {
		report_send(HOST_FINISHED);
		init_shut_down(WIFEXITED(status) ? WEXITSTATUS(status)
						 : STATUS_SIGNALLED + WTERMSIG(status));
	}
	release_resources();

	/* Nothing below sleeps, so the parent cannot reap this process before it is gone. */
	parent = current->parent;
	current->final_usage = process_usage(current);
	current->state = PROCESS_ZOMBIE;
	fork_release_parent();
	give_children_to_init();
	session_leave();
	if (!parent->is_system && parent->group != current->group &&
	    parent->session == current->session)
		group_hang_up_if_stranded(current->group);
	child_report(current, status);
	kcall(KCALL_EXIT, 0, 0, 0, 0);
	__builtin_trap();
}

void exit_by_signal(int signal)
{
	/* Once a process is killed for memory, copies to it fail.  Give the real cause. */
	if (signal == SIGSEGV)
		wait_killably(0);
	exit_with_status(current->signals.pending & SIGNAL_BIT(SIGKILL) ? SIGKILL : signal);
}

int sys_exit(int code)
{
	exit_with_status(W_EXITED(code));
}
