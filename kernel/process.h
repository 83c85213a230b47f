/*
 * Processes, as ring 0 sees them: a thread with a kernel stack, in an address space.
 *
 * Parents, signals, descriptors and exit statuses are the server's business.
 */
#pragma once

#include "kernel/cpu.h"
#include "kernel/trap.h"
#include "mm/space.h"

struct process {
	struct cpu_state cpu;
	struct list all; /* on `processes` */
	int pid;         /* 0 for a thread of the kernel's own */
	struct process_config config;
	struct process_usage usage;
	struct space *space;
	uint32_t *stack; /* its lowest word, which holds a canary */

	/* For the scheduler. */
	struct list queue;       /* on the run queue or a wait queue */
	struct context *context; /* while it is not running */
	uint64_t deadline;       /* when its sleep ends at the latest */
	int slice;               /* ticks left before it goes to the back of the run queue */
	bool sleeping;
	bool dozed, busy; /* in this slice; not in the last.  For mm/alternatives/turns.c */

	/* For IPC. */
	struct visit *visit; /* set while it is in the server */
	void *client;        /* the server's record of it */
	vaddr_t server_stack;
	bool dozing; /* asleep at the server's request, not waiting for a disk or a lock */
	bool woken, interrupted;
	bool killed; /* for want of memory */
};

extern struct list processes;
extern struct process *current;

/* Start a thread that runs `body` in the kernel, for ever. */
void process_start_thread(int pid, const char *name, void (*body)(void));

/* Copy the current process; the copy starts with MESSAGE_START.  May sleep. */
int process_fork(int pid, void *client, vaddr_t server_stack, bool share_space);

/* Give the current process an empty address space and fresh CPU state.  May sleep. */
int process_exec(void);

NORETURN void process_exit(void);

/* Free what an exited process could not free while it was standing on it. */
void process_reap(void);

struct process *process_find(int pid);

/* The registers of its own code, which a trap from there leaves at the top of its stack. */
struct registers *process_registers(const struct process *process);

#define STACK_CANARY 0x57ac4e0du

/* In mm/audit/audit.c.  Panic if the canary has been overwritten. */
void process_check_stack(const struct process *process);
