/*
 * Making and ending processes.
 *
 * A new process is given a stack that looks as if it had just been switched away from:
 *
 *   top -> | struct registers | trap_return | struct context |
 *
 * so its first turn on the CPU "returns" into its first function, and that one into ring 3.
 */
#include "kernel/process.h"

#include "kernel/ipc.h"
#include "kernel/sched.h"
#include "mm/reclaim.h"
#include "mm/window.h"

struct first_frame {
	struct context context;
	void (*then)(void);
	struct registers registers;
};

struct list processes = LIST_INIT(processes);
struct process *current;

SLAB_CACHE(process_slabs, struct process, FRAME_KERNEL);
static struct process *exited;

struct registers *process_registers(const struct process *process)
{
	return (struct registers *)((char *)process->stack + PAIR_SIZE) - 1;
}

/* On success the process takes over the caller's reference to `space`. */
static struct process *process_create(int pid, struct space *space, void (*body)(void))
{
	struct process *process = slab_alloc(&process_slabs);

	if (!process)
		return NULL;
	process->stack = window_alloc(FRAME_KERNEL);
	if (!process->stack) {
		slab_free(&process_slabs, process);
		return NULL;
	}

	/* All of it: QEMU slows every write to a frame until any old code there is overwritten. */
	memset(process->stack, 0, PAIR_SIZE);
	*process->stack = STACK_CANARY;

	struct first_frame *frame =
		CONTAINER(process_registers(process), struct first_frame, registers);

	*frame = (struct first_frame){ .context.resume = body, .then = trap_return };
	process->context = &frame->context;
	process->pid = pid;
	process->space = space;
	list_append(&processes, &process->all);
	sched_add(process);
	return process;
}

void process_start_thread(int pid, const char *name, void (*body)(void))
{
	struct space *space = space_create();
	struct process *process = space ? process_create(pid, space, body) : NULL;

	EXPECT(process, "there is no memory for the %s thread", name);
	process->config = (struct process_config){ "", 8 * MIB };
	memcpy(process->config.name, name, strlen(name));
	cpu_state_reset(&process->cpu);
}

static void begin_child(void)
{
	ipc_forward(MESSAGE_START, 0, 0);
	trap_prepare_return();
}

int process_fork(int pid, void *client, vaddr_t server_stack, bool share_space)
{
	struct space *space = share_space ? space_get(current->space) : space_fork(current->space);

	if (!space)
		return -ENOMEM;

	struct process *child = reclaim_wait() ? NULL : process_create(pid, space, begin_child);

	if (!child) {
		space_put(space);
		return -ENOMEM;
	}
	cpu_state_save(&current->cpu);
	child->cpu = current->cpu;
	child->config = current->config;
	child->client = client;
	child->server_stack = server_stack;
	*process_registers(child) = *process_registers(current);
	counters.process_forks++;
	return 0;
}

int process_exec(void)
{
	struct space *space = reclaim_wait() ? NULL : space_create();

	if (!space)
		return -ENOMEM;
	space_put(current->space);
	current->space = space;
	cpu_state_reset(&current->cpu);
	cpu_state_load(&current->cpu);
	return 0;
}

void process_exit(void)
{
	process_reap();
	space_put(current->space);
	list_remove(&current->all);
	exited = current;
	sched_leave();
}

void process_reap(void)
{
	if (exited) {
		window_free(exited->stack);
		slab_free(&process_slabs, exited);
		exited = NULL;
	}
}

struct process *process_find(int pid)
{
	list_for_each(process, &processes, struct process, all)
		if (process->pid == pid)
			return process;
	return NULL;
}
