/*
 * Panics.  Every function starts by pushing its caller's frame pointer just below its own return
 * address, so the frames form a list that leads back through all the callers.
 */
#include "kernel/panic.h"

#include "kernel/host.h"
#include "kernel/lib/format.h"
#include "kernel/x86.h"
#include "mm/layout.h"
#include "mm/window.h"

struct stack_frame {
	const struct stack_frame *caller;
	uint32_t return_address;
};

static void print_location(uint32_t address)
{
	const struct symbol *symbol = symbols;

	if (address < (uintptr_t)kernel_start || address >= (uintptr_t)kernel_text_end) {
		host_log("  %08x  (not in the kernel)", address);
		return;
	}
	while (symbol[1].address < address)
		symbol++;
	host_log("  %08x  %s+0x%x", address, symbol->name, address - symbol->address);
}

/* Follow the list only upwards and only on this stack: it may be damaged, or lead to ring 3. */
static __attribute__((noinline)) void print_callers(const struct stack_frame *frame)
{
	const struct stack_frame *floor = __builtin_frame_address(0);
	uintptr_t top = ROUND_UP((uintptr_t)floor, PAIR_SIZE);

	for (; frame > floor && (uintptr_t)(frame + 1) <= top; floor = frame, frame = frame->caller)
		print_location(frame->return_address);
}

static void print_message(const char *format, va_list arguments)
{
	static bool panicking;
	char bytes[200];
	struct text message = TEXT_IN(bytes);

	interrupts_off();
	if (panicking)
		host_halt(EXIT_FAILED_TO_RUN);
	panicking = true;
	text_vformat(&message, format, arguments);
	host_log("panic: %s", bytes);
}

void panic(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_message(format, arguments);
	va_end(arguments);
	print_callers(__builtin_frame_address(0));
	host_halt(EXIT_FAILED_TO_RUN);
}

void panic_at(const struct registers *registers, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_message(format, arguments);
	va_end(arguments);
	print_location(registers->eip);
	print_callers((const struct stack_frame *)registers->ebp);
	host_halt(EXIT_FAILED_TO_RUN);
}
