/* Traps: every way into the kernel. */
#pragma once

#include "kernel/abi/server.h"

enum { TRAP_BREAKPOINT = 3, TRAP_OVERFLOW = 4, TRAP_PROTECTION = 13, TRAP_PAGE_FAULT = 14 };
enum { TRAP_FIRST_IRQ = 32, TRAP_VECTORS = KCALL_VECTOR + 1 };

#define EFLAGS_INTERRUPTS 0x200
#define EFLAGS_ALL_PORTS  0x3000 /* I/O privilege for ring 3 */

/* What context_switch() leaves on a stack. */
struct context {
	uint32_t edi, esi, ebx, ebp;
	void (*resume)(void);
};

/* In crossing.asm. */
extern const uint32_t trap_stubs[TRAP_VECTORS];
void context_switch(struct context **save, struct context *resume);
void context_enter_ring3(struct context **save, const struct registers *registers);
void trap_return(void);

void trap_handle(struct registers *registers);

/* Deal with whatever must come before the current process runs its own code.  May sleep. */
void trap_prepare_return(void);
