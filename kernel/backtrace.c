/*
 * Every function starts by pushing its caller's frame pointer just below its own return address, so
 * the frames form a list that leads back through all the callers.
 */
#include "kernel/backtrace.h"

#include "kernel/host.h"
#include "kernel/trap.h"
#include "mm/window.h"

struct stack_frame {
	const struct stack_frame *caller;
	uint32_t return_address;
};

static const char *name_of(uint32_t address)
{
	const struct symbol *symbol = symbols;

	if (address < (uintptr_t)kernel_start || address >= (uintptr_t)kernel_text_end)
		return "outside the kernel";
	while (symbol[1].address <= address)
		symbol++;
	return symbol->name;
}

/* Follow the list only upwards and only on this stack: it may be damaged, or lead to ring 3. */
void backtrace_print(void)
{
	const struct stack_frame *floor = __builtin_frame_address(0), *frame = floor->caller;
	uintptr_t top = ROUND_UP((uintptr_t)floor, PAIR_SIZE);

	for (; frame > floor && (uintptr_t)(frame + 1) <= top; floor = frame, frame = frame->caller)
		host_log("  %08x  %s", frame->return_address, name_of(frame->return_address - 1));
}

void panic_for_trap(const char *who, const struct registers *registers, vaddr_t address)
{
	void *eip = (void *)registers->eip;
	const char *where = name_of(registers->eip);

	if (registers->vector == TRAP_PAGE_FAULT)
		panic("%s may not touch %p, but did at %p (%s)", who, (void *)address, eip, where);
	panic("%s caused exception %u at %p (%s)", who, registers->vector, eip, where);
}
