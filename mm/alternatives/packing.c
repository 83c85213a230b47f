/*
 * Packed swap: pages go to the disk still compressed, several to a block and never across two.
 *
 * The laundry is the buffer.  Its pages are dealt, oldest first, each into the first block with
 * room.  A block is full once a page of the mean size would not fit; the full ones are written
 * together, and the pages of the others wait for the next load.  A page leaves memory only after it
 * has been written, so none is ever accepted without room.
 */
#include "mm/laundry.h"
#include "mm/swap.h"

#define REMEMBERED_SIZES 100

static size_t mean_size(size_t newest)
{
	static uint16_t sizes[REMEMBERED_SIZES];
	static size_t seen, sum;

	sum += newest - sizes[seen % REMEMBERED_SIZES];
	sizes[seen++ % REMEMBERED_SIZES] = newest;
	return sum / MIN(seen, REMEMBERED_SIZES);
}

/* Keep the blocks that hold at least `least` bytes, renumbered from 0, with their pages. */
static void keep_blocks(struct load *load, const uint16_t *used, size_t blocks, size_t least)
{
	uint16_t number[CLUSTER_PAGES];
	size_t dealt = load->count;

	for (size_t block = 0; block < blocks; block++) {
		number[block] = load->blocks;
		load->blocks += used[block] >= least;
	}
	load->count = 0;
	for (const struct item *item = load->items; item < load->items + dealt; item++)
		if (used[item->block] >= least)
			load->items[load->count++] = (struct item){ item->page, number[item->block],
								    item->offset, item->size };
}

bool packing_has_load(void)
{
	/* Pages wait compressed, so a load must fit within any limit on the cache. */
	size_t full = MIN(sizeof disk_buffer, (settings.anon_limit ?: AUTOMATIC) / 2);

	return laundry.bytes >= MAX(full, 1) || laundry.count >= MAX_LOAD;
}

void packing_plan(struct load *load, struct list *pages, size_t most_blocks)
{
	uint16_t used[CLUSTER_PAGES] = { 0 };
	size_t mean = 0, fullest = 0;

	list_for_each(page, pages, struct page, link) {
		size_t size = page_size_held(page), block = 0;

		while (block < most_blocks && used[block] + size > PAGE_SIZE)
			block++;
		if (block == most_blocks || load->count == MAX_LOAD)
			break;
		load->items[load->count++] = (struct item){ page, block, used[block], size };
		used[block] += size;
		fullest = MAX(fullest, used[block]);
		mean = mean_size(size);
	}
	/* Room is needed now, so if no block is full, the fullest goes. */
	keep_blocks(load, used, most_blocks, MIN(PAGE_SIZE - mean + 1, fullest));
}
