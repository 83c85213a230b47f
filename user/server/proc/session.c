/* Process groups, sessions, and the calls that name a process. */
#include "user/server/proc/session.h"

#include "user/server/proc/calls.h"
#include "user/server/process.h"
#include "user/server/tty/terminal.h"

int group_session(int group)
{
	process_for_each(process)
		if (process->group == group)
			return process->session;
	return 0;
}

bool group_is_orphaned(int group)
{
	process_for_each(member) {
		const struct process *parent = member->parent;

		if (member->group != group || member->state == PROCESS_ZOMBIE || member->is_system)
			continue;
		if (!parent->is_system && parent->group != group &&
		    parent->session == member->session)
			return false;
	}
	return true;
}

void group_hang_up_if_stranded(int group)
{
	bool stopped = false;

	process_for_each(member)
		stopped |= member->group == group && member->state == PROCESS_STOPPED;
	if (stopped && group_is_orphaned(group)) {
		signal_send_group(group, SIGHUP);
		signal_send_group(group, SIGCONT);
	}
}

void session_leave(void)
{
	if (current->session == current->pid)
		terminal_disown(current->session);
}

int sys_getpid(void)
{
	return current->pid;
}

int sys_getppid(void)
{
	return current->parent->pid;
}

int sys_getpgrp(void)
{
	return current->group;
}

int sys_getpgid(int pid)
{
	const struct process *process = process_find_or_current(pid);

	return process ? process->group : -ESRCH;
}

int sys_getsid(int pid)
{
	const struct process *process = process_find_or_current(pid);

	return process ? process->session : -ESRCH;
}

int sys_setpgid(int pid, int group)
{
	struct process *process = process_find_or_current(pid);

	if (group < 0)
		return -EINVAL;
	if (!process || (process != current && process->parent != current))
		return -ESRCH;
	if (process->session != current->session || process->session == process->pid)
		return -EPERM;
	if (process != current && process->has_executed)
		return -EACCES;
	if (group && group != process->pid && group_session(group) != current->session)
		return -EPERM;
	process->group = group ? group : process->pid;
	return 0;
}

int sys_setsid(void)
{
	if (group_session(current->pid))
		return -EPERM;
	current->session = current->group = current->pid;
	return current->pid;
}
