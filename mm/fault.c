/*
 * A fault finds the page, makes it the process's own if it is to be written, and maps it.
 *
 * A page is mapped writable only once it is dirty, so the first write always faults.  That is how
 * the kernel learns of it; the processor's dirty bit goes unused.
 */
#include "mm/fault.h"

#include "kernel/process.h"
#include "mm/file.h"
#include "mm/lru.h"
#include "mm/mman.h"
#include "mm/reclaim.h"
#include "mm/rmap.h"

/* Replace *page, in this area, with a copy of its own. */
static int copy_on_write(struct space *space, struct area *area, vaddr_t address,
			 struct page **page)
{
	/* Lab: cow */
	struct page *original = *page, *copy = page_create(area->private, page_number(address));

	if (!copy)
		return -ENOMEM;
	if (page_take_frame(copy) || !radix_set(&area->private->pages, copy->index, copy)) {
		page_put(copy);
		return -ENOMEM;
	}
	memcpy(frame_bytes(copy->frame), frame_bytes(original->frame), PAGE_SIZE);
	lru_add(copy->frame);
	rmap_unmap_range(space, address, address + PAGE_SIZE);
	if (original->object != area->backing)
		page_put(original);
	counters.fault_copies++;
	trace_page(copy, TRACE_COPIED);
	*page = copy;
	return 0;
}

static int fault_private(struct space *space, struct area *area, vaddr_t address, bool write)
{
	/* Lab: cow */
	/* The page is the area's own, unless it has a backing and was never written here. */
	bool own = !area->backing || radix_get(&area->private->pages, page_number(address));
	struct page *page;
	int error = own ? object_fetch(area->private, page_number(address), FETCH_READ, &page)
			: object_fetch(area->backing, area_index(area, address), FETCH_READ, &page);

	if (error)
		return error;

	bool exclusive = own && page->references == 1;

	if (write && !exclusive && copy_on_write(space, area, address, &page))
		return -ENOMEM;
	if (write)
		page_modify(page);
	page->code |= !own && (area->protection & PROT_EXEC);

	/* If a later write would have nothing to tell us, spare it the fault. */
	bool harmless = exclusive && (area->protection & PROT_WRITE) && page_may_change(page);

	return rmap_map(space, address, page->frame, write || harmless);
}

static int fault_shared(struct space *space, struct area *area, vaddr_t address, bool write)
{
	pageno_t index = area_index(area, address);
	struct page *page;
	int error = write ? file_fetch_to_write(area->backing, index, MAPPED_WRITE, 0, &page)
			  : object_fetch(area->backing, index, FETCH_READ, &page);

	return error ?: rmap_map(space, address, page->frame, write);
}

static void account(const struct space *space, bool major)
{
	current->usage.peak_resident = MAX(current->usage.peak_resident, space->resident);
	++*(major ? &current->usage.major_faults : &current->usage.minor_faults);
	++*(major ? &counters.fault_major : &counters.fault_minor);
}

int fault_handle(struct space *space, vaddr_t address, bool write)
{
	/* Lab: demand */
	uint32_t reads = current->usage.pages_read;
	struct area *area = mman_reach(space, address);
	int error = -ENOMEM; /* memory can run short while we sleep, and then we start again */

	if (!area)
		return -EFAULT;
	/* IA-32 cannot forbid reading or running a page that allows anything at all. */
	if (write ? !(area->protection & PROT_WRITE) : area->protection == PROT_NONE)
		return -EACCES;
	if (trace_use(space, address, write))
		return 0;

	address = ROUND_DOWN(address, PAGE_SIZE);
	while (error == -ENOMEM && !(error = reclaim_wait()))
		error = (area->private ? fault_private : fault_shared)(space, area, address, write);

	account(space, current->usage.pages_read != reads);
	return error;
}
