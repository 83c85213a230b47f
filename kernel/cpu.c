/*
 * Segments, the interrupt table and the FPU.
 *
 * Paging does all the protecting.  Every segment spans the whole address space; they differ only
 * in privilege and, for thread-local storage, in where they begin.
 */
#include "kernel/cpu.h"

#include "kernel/trap.h"
#include "kernel/x86.h"

#define KERNEL_CODE    0x08
#define KERNEL_DATA    0x10
#define TASK_SEGMENT   0x18
#define SLOT(selector) ((selector) >> 3)

/* A descriptor's access byte.  The gate is an interrupt gate: it turns interrupts off. */
enum { TYPE_CODE = 0x9b, TYPE_DATA = 0x93, TYPE_TASK = 0x89, TYPE_GATE = 0x8e, RING_3 = 0x60 };

#define FLAT_32_BIT 0x00cf00000000ffffull /* a limit of 4 GiB, and 32-bit operands */
#define CR4_SSE     0x600                 /* FXSAVE, and SSE exceptions */
#define EFLAGS_USER 0x250dd5              /* what a program may change */

/* Offsets in the FXSAVE format, and the values that the i386 ABI starts a program with. */
enum { FPU_CONTROL = 0, FPU_CONTROL_START = 0x37f, MXCSR = 24, MXCSR_START = 0x1f80 };
#define MXCSR_VALID 0xffbf /* loading any other bit may fault */

/* The processor insists on a task-state segment, of which we need only the stack for traps. */
static struct {
	uint32_t unused;
	void *trap_stack;
	uint32_t trap_segment, more_unused[22];
	uint16_t debug, port_bitmap; /* past the end, so programs have no ports */
} task = { .trap_segment = KERNEL_DATA, .port_bitmap = sizeof task };

static uint64_t gdt[SLOT(USER_DATA) + 1], idt[TRAP_VECTORS];

struct table_register {
	uint16_t limit;
	const void *base;
} PACKED;

static uint64_t segment(uint64_t base, uint64_t access, uint64_t extent)
{
	return extent | (base & 0xffffff) << 16 | access << 40 | (base >> 24) << 56;
}

static uint64_t gate(uint64_t handler, uint64_t access)
{
	return (handler & 0xffff) | KERNEL_CODE << 16 | access << 40 | (handler >> 16) << 48;
}

static void load_segments(void)
{
	struct table_register table = { sizeof gdt - 1, gdt };

	gdt[SLOT(KERNEL_CODE)] = segment(0, TYPE_CODE, FLAT_32_BIT);
	gdt[SLOT(KERNEL_DATA)] = segment(0, TYPE_DATA, FLAT_32_BIT);
	gdt[SLOT(USER_CODE)] = segment(0, TYPE_CODE | RING_3, FLAT_32_BIT);
	gdt[SLOT(USER_DATA)] = segment(0, TYPE_DATA | RING_3, FLAT_32_BIT);
	gdt[SLOT(TASK_SEGMENT)] = segment((uintptr_t)&task, TYPE_TASK, sizeof task - 1);
	__asm__ volatile("lgdt %0; ljmp %1, $1f; 1:" : : "m"(table), "i"(KERNEL_CODE) : "memory");
	__asm__ volatile("mov %0, %%ss; mov %0, %%ds; mov %0, %%es" : : "r"(KERNEL_DATA));
	/* GRUB leaves selectors of its own here, which the first trap could not restore. */
	__asm__ volatile("mov %0, %%fs; mov %0, %%gs" : : "r"(0));
	__asm__ volatile("ltr %w0; lldt %w1" : : "r"(TASK_SEGMENT), "r"(0));
}

static void load_gates(void)
{
	struct table_register table = { sizeof idt - 1, idt };

	for (unsigned vector = 0; vector < TRAP_VECTORS; vector++) {
		bool callable = vector == TRAP_BREAKPOINT || vector == TRAP_OVERFLOW ||
				vector >= SYSCALL_VECTOR;

		idt[vector] = gate(trap_stubs[vector], TYPE_GATE | (callable ? RING_3 : 0));
	}
	__asm__ volatile("lidt %0" : : "m"(table) : "memory");
}

void cpu_init(void)
{
	uint32_t cr4;

	load_segments();
	load_gates();
	read_control(cr4, cr4);
	write_control(cr4, cr4 | CR4_SSE);
}

void cpu_set_trap_stack(void *top)
{
	task.trap_stack = top;
}

void cpu_state_reset(struct cpu_state *state)
{
	memset(state, 0, sizeof *state);
	*(any_u32 *)&state->fpu[FPU_CONTROL] = FPU_CONTROL_START;
	*(any_u32 *)&state->fpu[MXCSR] = MXCSR_START;
}

void cpu_state_save(struct cpu_state *state)
{
	__asm__ volatile("fxsave %0" : "=m"(state->fpu));
}

void cpu_state_load(struct cpu_state *state)
{
	*(any_u32 *)&state->fpu[MXCSR] &= MXCSR_VALID;
	__asm__ volatile("fxrstor %0" : : "m"(state->fpu));

	/* Unused slots stay valid too, so that restoring a program's %gs can never fault. */
	for (unsigned i = 0; i < TLS_COUNT; i++)
		gdt[TLS_FIRST + i] = segment(state->tls_base[i], TYPE_DATA | RING_3, FLAT_32_BIT);
}

static uint32_t safe_selector(uint16_t selector)
{
	bool is_tls = (selector & 7) == 3 && SLOT(selector) - (unsigned)TLS_FIRST < TLS_COUNT;

	return is_tls || selector == USER_DATA ? selector : 0;
}

void cpu_sanitize(struct registers *registers)
{
	registers->cs = USER_CODE;
	registers->ss = registers->ds = registers->es = USER_DATA;
	registers->fs = safe_selector(registers->fs);
	registers->gs = safe_selector(registers->gs);
	registers->eflags = (registers->eflags & EFLAGS_USER) | EFLAGS_INTERRUPTS;
}
