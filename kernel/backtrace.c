/*
 * Every function starts by pushing its caller's frame pointer just below its own return address, so
 * the frames form a list that leads back through all the callers.
 */
#include "kernel/backtrace.h"

#include "kernel/host.h"
#include "mm/window.h"

struct stack_frame {
	const struct stack_frame *caller;
	uint32_t return_address;
};

const char *backtrace_name(uint32_t address)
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
		host_log("  %08x  %s", frame->return_address,
			 backtrace_name(frame->return_address - 1));
}
