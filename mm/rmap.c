/* Nearly every frame is mapped once, so a singly linked list is enough. */
#include "mm/rmap.h"

#include "mm/lru.h"

SLAB_CACHE(mapping_slabs, struct mapping, FRAME_KERNEL);

static void remove_mapping(struct mapping **link)
{
	struct mapping *mapping = *link;

	pagetable_clear(mapping->space->directory, mapping->address);
	mapping->space->resident--;
	*link = mapping->next;
	slab_free(&mapping_slabs, mapping);
}

static void unmap(struct space *space, vaddr_t address, pte_t entry)
{
	struct frame *frame = pte_frame(entry);
	struct mapping **link = &frame->mappings;

	while ((*link)->space != space || (*link)->address != address)
		link = &(*link)->next;
	remove_mapping(link);
	if (entry & PTE_ACCESSED)
		lru_touch(frame); /* or the news would go with the entry */
}

int rmap_map(struct space *space, vaddr_t address, struct frame *frame, bool writable)
{
	/* Accessed already, or reclaim could take it before the instruction is retried. */
	pte_t entry = frame_address(frame) | PTE_ACCESSED | trace_user_flag(space) |
		      (writable ? PTE_WRITABLE : 0);
	pte_t *old = pagetable_find(space->directory, address);

	if (old && pte_frame(*old) == frame)
		return pagetable_set(space->directory, address, entry);
	if (old)
		unmap(space, address, *old);

	struct mapping *mapping = slab_alloc(&mapping_slabs);

	if (!mapping)
		return -ENOMEM;
	if (pagetable_set(space->directory, address, entry)) {
		slab_free(&mapping_slabs, mapping);
		return -ENOMEM;
	}
	*mapping = (struct mapping){ frame->mappings, space, address };
	frame->mappings = mapping;
	space->resident++;
	return 0;
}

void rmap_unmap_range(struct space *space, vaddr_t start, vaddr_t end)
{
	for (pte_t *entry; (entry = pagetable_next(space->directory, &start, end));
	     start += PAGE_SIZE)
		unmap(space, start, *entry);
}

void rmap_protect_range(struct space *space, vaddr_t start, vaddr_t end)
{
	for (; pagetable_next(space->directory, &start, end); start += PAGE_SIZE)
		pagetable_clear_flags(space->directory, start, PTE_WRITABLE);
}

void rmap_unmap_all(struct frame *frame)
{
	while (frame->mappings)
		remove_mapping(&frame->mappings);
}

bool rmap_clear_flags(struct frame *frame, pte_t flags)
{
	bool any = false;

	for (struct mapping *mapping = frame->mappings; mapping; mapping = mapping->next)
		any |= pagetable_clear_flags(mapping->space->directory, mapping->address, flags);
	return any;
}
