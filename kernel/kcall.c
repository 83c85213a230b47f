/*
 * The server's kernel calls: each turns the server's numbers into the kernel's structures, and
 * hands over to the module that does the work.  kernel/abi/server.h says what they mean.
 */
#include "drivers/disk.h"
#include "drivers/timer.h"
#include "drivers/vga.h"
#include "kernel/host.h"
#include "kernel/ipc.h"
#include "kernel/sched.h"
#include "kernel/server.h"
#include "mm/audit/audit.h"
#include "mm/file.h"
#include "mm/mman.h"
#include "mm/transfer.h"

/* The server's variable of this type at this address. */
#define SERVER(type, address) (*(type *)server_memory(address, sizeof(type)))

static int describe_area(struct space *space, vaddr_t address, struct map_request *out)
{
	const struct area *area = area_after(space, address);

	if (!area)
		return -ENOMEM;
	*out = (struct map_request){ .address = area->start, .length = area->end - area->start };
	out->protection = area->protection;
	out->flags = area->flags;
	out->object = area->backing ? area->backing->id : 0;
	out->first = area_index(area, area->start);
	out->read_only = area->read_only;
	return 0;
}

/* The calls whose first argument is a pid. */
static int process_call(enum kcall call, struct process *process, uint32_t b, uint32_t c)
{
	if (!process)
		return -ESRCH;
	if (call == KCALL_WAKE) {
		ipc_wake(process, b);
	} else if (call == KCALL_CONFIGURE) {
		process->config = SERVER(struct process_config, b);
	} else if (call == KCALL_PROCESS_INFO) {
		struct process_info *info = &SERVER(struct process_info, b);

		*info = (struct process_info){ .usage = process->usage,
					       .runnable = !process->dozing };
		if (c)
			space_survey(process->space, info);
	} else {
		return describe_area(process->space, b, &SERVER(struct map_request, c));
	}
	return 0;
}

/* The calls whose first argument is an object's id. */
static int object_call(enum kcall call, struct object *object, uint32_t b)
{
	if (call == KCALL_OBJECT_RESIZE)
		return file_resize(object, SERVER(uint64_t, b));
	if (call == KCALL_OBJECT_SYNC)
		return file_sync(object);
	if (call == KCALL_OBJECT_DISCARD) {
		file_discard(object, b, b + 1);
	} else if (call == KCALL_OBJECT_RELEASE) {
		if (!object->areas)
			file_discard(object, 0, NO_PAGE);
		object_unpublish(object);
	} else {
		SERVER(struct object_info, b) =
			(struct object_info){ object->size, object->areas, object->descriptors,
					      file_needs_sync(object) };
	}
	return 0;
}

static int transfer(const struct transfer *request)
{
	if (!request->caller)
		server_memory(request->address, request->size);
	return transfer_object(object_find(request->object), request);
}

static int exchange_fpu(void *state, bool load)
{
	if (load) {
		memcpy(current->cpu.fpu, state, FPU_STATE_SIZE);
		cpu_state_load(&current->cpu);
	} else {
		cpu_state_save(&current->cpu);
		memcpy(state, current->cpu.fpu, FPU_STATE_SIZE);
	}
	return 0;
}

int kcall_handle(const struct registers *registers)
{
	enum kcall call = registers->eax;
	uint32_t a = registers->ebx, b = registers->ecx, c = registers->edx, d = registers->esi;

	switch (call) {
	case KCALL_REPLY:
		ipc_reply(a);
	case KCALL_SLEEP:
		return ipc_sleep(a ? SERVER(uint64_t, a) : FOREVER, b);
	case KCALL_FORK:
		return process_fork(a, (void *)b, c, d);
	case KCALL_EXIT:
		process_exit();
	case KCALL_EXEC:
		return process_exec();
	case KCALL_WAKE:
	case KCALL_CONFIGURE:
	case KCALL_PROCESS_INFO:
	case KCALL_AREA_INFO:
		return process_call(call, process_find(a), b, c);
	case KCALL_MAP:
		return mman_map(current->space, &SERVER(struct map_request, a));
	case KCALL_UNMAP:
		return mman_unmap(current->space, a, b);
	case KCALL_PROTECT:
		return mman_protect(current->space, a, b, c);
	case KCALL_EMPTY:
		area_empty(current->space, area_at(current->space, a), a, b);
		return 0;
	case KCALL_MOVE:
		return mman_move(current->space, a, b, c, d);
	case KCALL_TLS:
		current->cpu.tls_base[a % TLS_COUNT] = b;
		cpu_state_save(&current->cpu);
		cpu_state_load(&current->cpu);
		return 0;
	case KCALL_YIELD:
		sched_end_slice();
		return 0;
	case KCALL_COPY_IN:
	case KCALL_COPY_OUT:
		return transfer_caller(server_memory(a, c), b, c, call == KCALL_COPY_OUT);
	case KCALL_FPU:
		return exchange_fpu(server_memory(a, FPU_STATE_SIZE), b);
	case KCALL_PIN:
		return server_pin(a);
	case KCALL_UNPIN:
		server_unpin(a);
		return 0;
	case KCALL_OBJECT_CREATE:
		return object_publish(a, b, c, SERVER(uint64_t, d));
	case KCALL_OBJECT_RELEASE:
	case KCALL_OBJECT_RESIZE:
	case KCALL_OBJECT_DISCARD:
	case KCALL_OBJECT_SYNC:
	case KCALL_OBJECT_INFO:
		return object_call(call, object_find(a), b);
	case KCALL_OBJECT_TRANSFER:
		return transfer(&SERVER(struct transfer, a));
	case KCALL_DISK_FLUSH:
		return disk_flush(DISK_ROOT);
	case KCALL_CLOCK:
		SERVER(uint64_t, a) = timer_now();
		return 0;
	case KCALL_COUNTERS:
		counters_refresh();
		SERVER(struct counters, a) = counters;
		return 0;
	case KCALL_FRAME_MAP:
		return trace_frame_map(server_memory(a, b), b);
	case KCALL_SETTINGS:
		return settings_switch(&SERVER(struct settings, a));
	case KCALL_HOST_WRITE:
		host_write(a, server_memory(b, c), c);
		return 0;
	case KCALL_SCREEN:
		return vga_write(server_memory(a, b), b, c, d);
	case KCALL_HALT:
		if (b)
			audit_at_halt();
		host_halt(a);
	}
	panic("the system server made kernel call %u, which does not exist", call);
}
