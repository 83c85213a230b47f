/* Linux's i386 convention: the number in eax, arguments in ebx, ecx, edx, esi and edi. */
#include "kernel/syscall.h"

#include "kernel/abi/linux.h"
#include "kernel/sched.h"
#include "mm/mman.h"
#include "mm/transfer.h"

/* Linux's struct user_desc.  We honour the base; the segment is always flat and writable. */
struct thread_area {
	uint32_t slot, base, limit, flags;
};

#define ANY_SLOT          0xffffffffu
#define SEGMENT_IS_ABSENT 0x20

static int set_thread_area(vaddr_t address)
{
	struct cpu_state *cpu = &current->cpu;
	struct thread_area area;

	if (transfer_caller(&area, address, sizeof area, false))
		return -EFAULT;
	if (area.slot == ANY_SLOT) {
		for (area.slot = TLS_FIRST; cpu->tls_taken[area.slot - TLS_FIRST];)
			if (++area.slot == TLS_FIRST + TLS_COUNT)
				return -ESRCH;
		if (transfer_caller(&area.slot, address, sizeof area.slot, true))
			return -EFAULT;
	}
	if (area.slot - TLS_FIRST >= TLS_COUNT)
		return -EINVAL;
	cpu->tls_base[area.slot - TLS_FIRST] = area.base;
	cpu->tls_taken[area.slot - TLS_FIRST] = area.flags && !(area.flags & SEGMENT_IS_ABSENT);
	cpu_state_save(cpu);
	cpu_state_load(cpu);
	return 0;
}

bool syscall_handle(struct registers *r)
{
	struct space *space = current->space;

	switch (r->eax) {
	case SYS_brk:
		r->eax = mman_brk(space, r->ebx);
		return true;
	case SYS_mmap2:
		if (!(r->esi & MAP_ANONYMOUS))
			return false; /* only the server knows what a descriptor means */
		r->eax = mman_map(space,
				  &(struct map_request){ .address = r->ebx,
							 .length = r->ecx,
							 .protection = r->edx,
							 .flags = r->esi },
				  NULL);
		return true;
	case SYS_munmap:
		r->eax = mman_unmap(space, r->ebx, r->ecx);
		return true;
	case SYS_mprotect:
		r->eax = mman_protect(space, r->ebx, r->ecx, r->edx);
		return true;
	case SYS_mremap:
		r->eax = mman_remap(space, r->ebx, r->ecx, r->edx, r->esi, r->edi);
		return true;
	case SYS_madvise:
		r->eax = mman_advise(space, r->ebx, r->ecx, r->edx);
		return true;
	case SYS_set_thread_area:
		r->eax = set_thread_area(r->ebx);
		return true;
	case SYS_sched_yield:
		sched_end_slice();
		r->eax = 0;
		return true;
	default:
		return false;
	}
}
