/*
 * The window's page tables are one array, made at boot.  The processor ignores the rest of an entry
 * that is not present, so the first entry of each free pair holds the number of the next.
 */
#include "mm/window.h"

#include "kernel/x86.h"
#include "mm/pagetable.h"

static pte_t (*pairs)[2];
static size_t pair_count, first_free;

static void push_free(size_t pair)
{
	pairs[pair][0] = first_free << PAGE_SHIFT;
	pairs[pair][1] = 0;
	first_free = pair;
}

void window_init(void)
{
	size_t tables = MIN(DIVIDE_UP(frame_count, TABLE_ENTRIES),
			    (WINDOW_END - WINDOW_START) / TABLE_SPAN);

	pairs = frame_alloc_table(tables * PAGE_SIZE);
	for (size_t i = 0; i < tables; i++)
		kernel_directory[WINDOW_START / TABLE_SPAN + i] =
			(physical_address(pairs) + i * PAGE_SIZE) | PTE_PRESENT | PTE_WRITABLE;
	pair_count = first_free = tables * TABLE_ENTRIES / 2;
	while (first_free > 0)
		push_free(first_free - 1);
}

void *window_alloc(enum frame_use use)
{
	size_t pair = first_free;
	struct frame *low = pair < pair_count ? frame_alloc(use) : NULL;
	struct frame *high = low ? frame_alloc(use) : NULL;

	if (!high) {
		if (low)
			frame_free(low);
		return NULL;
	}
	first_free = pairs[pair][0] >> PAGE_SHIFT;
	pairs[pair][0] = frame_address(low) | PTE_PRESENT | PTE_WRITABLE;
	pairs[pair][1] = frame_address(high) | PTE_PRESENT | PTE_WRITABLE;
	return (void *)(WINDOW_START + pair * PAIR_SIZE);
}

void window_free(void *bytes)
{
	size_t pair = ((uintptr_t)bytes - WINDOW_START) / PAIR_SIZE;

	frame_free(pte_frame(pairs[pair][0]));
	frame_free(pte_frame(pairs[pair][1]));
	push_free(pair);
	tlb_forget(bytes);
	tlb_forget((char *)bytes + PAGE_SIZE);
}
