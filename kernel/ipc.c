/*
 * Synchronous IPC, in which the thread travels with the message.
 *
 * A call leaves the caller's kernel stack as it is, and drops into the server in ring 3.  The
 * server's kernel calls trap onto the same stack, further down; its reply abandons those frames and
 * resumes the call.  A kernel call can itself need the server (a copy faults on a file's page), so
 * visits nest, on both stacks.
 */
#include "kernel/ipc.h"

#include "kernel/sched.h"
#include "kernel/server.h"

struct visit {
	struct context *caller;
	struct visit *outer;
	int result;
};

/* The server's entry point finds this on its stack, as if it had been called from C. */
struct call_frame {
	vaddr_t no_return;
	enum message message;
	void *client, *body;
};

static struct list sleepers = LIST_INIT(sleepers);

void ipc_prepare_to_run(const struct process *process)
{
	if (process->visit) {
		cpu_set_trap_stack(process->visit->caller);
		pagetable_activate(server_directory);
	} else {
		cpu_set_trap_stack(process_registers(process) + 1);
	}
}

static vaddr_t free_server_stack(void)
{
	if (!current->visit)
		return current->server_stack;
	return ((struct registers *)current->visit->caller - 1)->esp;
}

int ipc_call(enum message message, void *body, size_t size)
{
	struct visit visit = { .outer = current->visit };
	void *copy = (void *)ROUND_DOWN(free_server_stack() - size, 16);
	struct call_frame *frame = (struct call_frame *)copy - 1;
	struct registers entry = { .eip = server->entry, .esp = (vaddr_t)frame };

	cpu_sanitize(&entry);
	entry.eflags |= EFLAGS_ALL_PORTS;
	pagetable_activate(server_directory);
	memcpy(copy, body, size);
	*frame = (struct call_frame){ 0, message, current->client, copy };

	counters.ipc_calls++;
	current->visit = &visit;
	context_enter_ring3(&visit.caller, &entry);
	current->visit = visit.outer;

	ipc_prepare_to_run(current);
	memcpy(body, copy, size);
	return visit.result;
}

void ipc_reply(int result)
{
	struct context *abandoned;

	current->visit->result = result;
	context_switch(&abandoned, current->visit->caller);
	__builtin_unreachable();
}

void ipc_forward(enum message message, vaddr_t fault_address, int fault_error)
{
	struct registers *registers = process_registers(current);
	struct user_state state = { *registers, fault_address, fault_error };

	ipc_call(message, &state, sizeof state);
	*registers = state.registers;
	cpu_sanitize(registers);
}

int ipc_sleep(uint64_t deadline, bool killable)
{
	if (!current->woken && !(killable && current->killed)) {
		current->dozing = current->dozed = true;
		sched_sleep(&sleepers, deadline);
	}
	current->woken = current->dozing = false;
	return killable && current->killed ? -EINTR : 0;
}

void ipc_wake(struct process *process, bool interrupt)
{
	process->woken = true;
	process->interrupted |= interrupt;
	if (process->dozing)
		sched_wake(process);
}
