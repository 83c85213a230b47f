/*
 * Signals.  Sending one only records it and wakes its target; the target acts on it in its own
 * context, just before it leaves the server.
 */
#pragma once

#include "kernel/lib/list.h"
#include "user/lib/linux.h"

struct process;

struct signals {
	sigset_t pending, blocked;
	sigset_t saved_blocked; /* valid while `mask_is_temporary` */
	bool mask_is_temporary;
	struct siginfo *details; /* unused */
	struct sigaction actions[SIGRTMAX];
	struct signal_stack stack;
};

/* Send a signal on the system's own behalf. */
void signal_send(struct process *target, int signal);

/* Whether the current process has a signal that should end a wait. */
bool signal_is_pending(void);

/*
 * Block the set at `mask` in the caller's memory, as ppoll and pselect do, until the current call
 * returns.  A NULL mask changes nothing.  0, -EINVAL or -EFAULT.  May sleep.
 */
int signal_mask_during_call(vaddr_t mask, size_t size);
