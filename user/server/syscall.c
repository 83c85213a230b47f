/* From a system call's number to its handler. */
#include "user/server/syscall.h"

#include "user/server/bitmap.h"
#include "user/server/log.h"
#include "user/server/process.h"

typedef int (*full_handler)(uint32_t, uint32_t, uint32_t, uint32_t, uint32_t, uint32_t);

/* Each number is logged once, and all that Linux itself lacks count as one. */
static int unknown_call(uint32_t number)
{
	static BITMAP(logged, SYSCALL_COUNT + 1);

	if (!bitmap_test(logged, MIN(number, SYSCALL_COUNT)))
		server_log("%s: system call %u is not supported", current->name, number);
	bitmap_assign(logged, MIN(number, SYSCALL_COUNT), true);
	return -ENOSYS;
}

static full_handler find_handler(uint32_t number)
{
	if (number >= SYSCALL_COUNT)
		return NULL;
	return (full_handler)(fs_syscalls[number] ? fs_syscalls[number] : proc_syscalls[number]);
}

/* These give back a value that the program chose, which may look like a restart code. */
static bool may_return_anything(uint32_t number)
{
	return number == SYS_sigreturn || number == SYS_rt_sigreturn || number == SYS_alarm ||
	       number == SYS_personality;
}

void syscall_dispatch(void)
{
	struct registers *r = &current->user->registers;
	uint32_t number = r->eax;
	full_handler handler = find_handler(number);
	int result = handler ? handler(r->ebx, r->ecx, r->edx, r->esi, r->edi, r->ebp)
			     : unknown_call(number);

	if (!may_return_anything(number) &&
	    (result == -ERESTART_IF_ASKED || result == -ERESTART_IF_UNHANDLED))
		current->signals.restart = -result; /* eax keeps the number, for the restart */
	else
		r->eax = result;
}
