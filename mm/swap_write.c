/*
 * Writing to swap.  The pages of a load are copied side by side into disk_buffer, decompressed on
 * the way unless they are to be packed, and go to neighbouring slots in one request.
 */
#include "mm/cache/cache.h"
#include "mm/laundry.h"
#include "mm/slot.h"
#include "mm/swap.h"

static void plan_whole_pages(struct load *load, struct list *pages, size_t most_blocks)
{
	list_for_each(page, pages, struct page, link) {
		if (load->blocks == most_blocks)
			break;
		load->items[load->count++] = (struct item){ page, load->blocks++, 0, PAGE_SIZE };
	}
}

static void stage(const struct item *item, uint32_t slot)
{
	/* Lab: swap */
	struct page *page = item->page;
	uint8_t *bytes = disk_buffer[item->block] + item->offset;

	page_begin_io(page);
	if (item->size == PAGE_SIZE)
		cache_copy_out(page, bytes);
	else
		memcpy(bytes, cache_fragment_bytes(page), item->size);
	page->swap = (struct swap_place){ slot, item->offset, item->size,
					  swap_checksum(bytes, item->size), page->codec };
	slot_hold(slot);
}

/* After a failed write, the page is still in memory, and goes back to wait for other slots. */
static void finish_write(struct page *page, int error)
{
	page->dirty = error;
	trace_page_if(!error, page, TRACE_WRITTEN);
	if (error) {
		slot_release(&page->swap);
		laundry_add(page);
	}
	page_end_io(page, !page_is_resident(page));
}

void swap_write(struct list *pages)
{
	/* Lab: swap */
	static struct load load;
	uint32_t slots[CLUSTER_PAGES], most_blocks = MIN(CLUSTER_PAGES, slots_free());

	load.count = load.blocks = 0;
	(settings.packing ? packing_plan : plan_whole_pages)(&load, pages, most_blocks);
	slot_find(slots, load.blocks);
	for (size_t i = 0; i < load.count; i++)
		stage(&load.items[i], slots[load.items[i].block]);

	disk_begin(DISK_SWAP, true);
	for (size_t block = 0; block < load.blocks; block++)
		disk_add(slots[block] * SECTORS_PER_PAGE, disk_buffer[block], PAGE_SIZE);

	int error = disk_end();

	for (size_t i = 0; i < load.count; i++)
		finish_write(load.items[i].page, error);
	for (size_t block = 0; error && block < load.blocks; block++)
		slot_retire(slots[block]);
	counters.swap_pages_out += error ? 0 : load.count;
	counters.swap_blocks_out += error ? 0 : load.blocks;
}
