/*
 * Sorting traps.  A trap comes from the kernel, from the server or from a program, and only a
 * program is allowed to go wrong.
 */
#include "kernel/trap.h"

#include "drivers/pic.h"
#include "kernel/backtrace.h"
#include "kernel/ipc.h"
#include "kernel/sched.h"
#include "kernel/x86.h"
#include "mm/audit/audit.h"
#include "mm/fault.h"

#define FAULT_WAS_WRITE 2 /* in a page fault's error code */

static void handle_interrupt(const struct registers *registers)
{
	unsigned irq = registers->vector - TRAP_FIRST_IRQ;

	pic_record(irq);
	if (irq == IRQ_TIMER)
		sched_charge_tick(registers);
}

static void handle_program_trap(struct registers *registers, vaddr_t address)
{
	int error = 0;

	if (registers->vector == TRAP_PAGE_FAULT) {
		error = fault_handle(current->space, address, registers->error & FAULT_WAS_WRITE);
		if (!error || current->killed)
			return;
	}
	if (registers->vector == KCALL_VECTOR) { /* only for the server: refuse it like any `int` */
		registers->vector = TRAP_PROTECTION;
		registers->eip -= 2;
	}
	ipc_forward(registers->vector == SYSCALL_VECTOR ? MESSAGE_SYSCALL : MESSAGE_TRAP, address,
		    error);
}

void trap_prepare_return(void)
{
	audit_if_due();
	for (;;) {
		interrupts_off(); /* so that none is recorded between this look and the return */
		if (!pic_pending && !sched_should_yield && !current->killed &&
		    !current->interrupted)
			break;
		interrupts_on();
		sched_preempt();
		if (current->killed) {
			ipc_forward(MESSAGE_KILLED, 0, 0);
		} else if (current->interrupted) {
			current->interrupted = false;
			ipc_forward(MESSAGE_INTERRUPT, 0, 0);
		}
	}
	pagetable_activate(current->space->directory);
}

void trap_handle(struct registers *registers)
{
	bool from_ring3 = registers->cs & 3;
	vaddr_t address;

	if (registers->vector >= TRAP_FIRST_IRQ && registers->vector < SYSCALL_VECTOR) {
		handle_interrupt(registers);
	} else {
		read_control(cr2, address);
		if (!from_ring3)
			panic_for_trap("the kernel", registers, address);
		interrupts_on();
		if (!current->visit)
			handle_program_trap(registers, address);
		else if (registers->vector == KCALL_VECTOR)
			registers->eax = kcall_handle(registers);
		else
			panic_for_trap("the system server died: it", registers, address);
	}
	if (from_ring3 && !current->visit)
		trap_prepare_return();
}
