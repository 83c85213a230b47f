/* Calling the server, and its calls back.  kernel/abi/server.h has the contract. */
#pragma once

#include "kernel/process.h"

/* Send a message and wait for the reply, which rewrites `body`.  May sleep. */
int ipc_call(enum message message, void *body, size_t size);

/* The same, with the current process's registers as the body. */
void ipc_forward(enum message message, vaddr_t fault_address, int fault_error);

NORETURN void ipc_reply(int result);

/* Sleep inside the server, until ipc_wake() or the deadline. */
int ipc_sleep(uint64_t deadline, bool killable);
void ipc_wake(struct process *process, bool interrupt);

/* Set the trap stack and the address space that a process needs before it is switched to. */
void ipc_prepare_to_run(const struct process *process);

/* In kcall.c.  May sleep. */
int kcall_handle(const struct registers *registers);
