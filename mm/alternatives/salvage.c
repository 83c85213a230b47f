/*
 * Keeping a packed swap disk packed.
 *
 * A page that changes leaves a hole in its slot, and a slot is free only when its last page has
 * gone.  Left alone, slots that were written with two pages come to average four thirds.  So when
 * the disk is nearly full, small pages that have a slot to themselves go back to the laundry, still
 * compressed, to be written again in company.
 */
#include "mm/cache/cache.h"
#include "mm/laundry.h"
#include "mm/slot.h"
#include "mm/swap.h"

#define NEARLY_FULL CLUSTER_PAGES /* free slots */
#define BATCH       16            /* pages, which take no more than half of the cache's reserve */

/* A search must have a chance of one lonely page for each so many frames of RAM. */
#define WORTH_FINDING 4096

static bool is_lonely(const struct page *page)
{
	return page->swap.slot && slot_counts[page->swap.slot] == 1 &&
	       page->swap.size <= PAGE_SIZE / 2;
}

/* How many times a page has entered or left a slot.  Nothing else can make a page lonely. */
static uint64_t slot_changes(void)
{
	uint64_t entered = counters.swap_pages_out, left = entered;

	for (size_t slot = 0; slot < slot_limit; slot++)
		left -= slot_counts[slot] == SLOT_RETIRED ? 0 : slot_counts[slot];
	return entered + left;
}

static uint32_t cluster_start(const struct page *page)
{
	return ROUND_DOWN(page->swap.slot, CLUSTER_PAGES);
}

/* Find lonely pages that one read can fetch, and make them busy.  Slots do not know their pages, so
 * this looks at every page, which on a large machine is far slower than the read. */
static size_t claim_lonely(struct page **pages)
{
	static uint64_t harmless; /* changes that are known to have left no page lonely */
	uint64_t changes = slot_changes();
	size_t count = 0, seen = 0;

	if (changes - harmless <= frame_count / WORTH_FINDING)
		return 0;
	counters.swap_searches++;
	list_for_each(object, &objects, struct object, all) {
		pageno_t index = 0, end = object->kind == OBJECT_ANONYMOUS ? NO_PAGE : 0;
		struct page *page;

		radix_for_each(page, &object->pages, index, end) {
			seen += is_lonely(page);
			if (!is_lonely(page) || !page_is_absent(page) ||
			    (count && cluster_start(page) != cluster_start(pages[0])))
				continue;
			page_begin_io(page);
			pages[count++] = page;
			if (count == BATCH)
				return count;
		}
	}
	harmless = changes - seen;
	return count;
}

/* A damaged page stays where it is, for its owner to find. */
static bool take_back(struct page *page)
{
	const struct swap_place *place = &page->swap;
	const uint8_t *bytes = disk_buffer[place->slot % CLUSTER_PAGES] + place->offset;

	if (swap_checksum(bytes, place->size) != place->checksum ||
	    !cache_put_fragment(page, bytes, place->size, true))
		return false;
	page->codec = place->codec;
	slot_release(&page->swap);
	page->dirty = true;
	laundry_add(page);
	counters.swap_salvaged++;
	return true;
}

bool packing_salvage(void)
{
	/* With nothing else to write, a page would only go back into a slot of its own. */
	if (!settings.packing || !laundry.count || !counters.swap_slots ||
	    slots_free() >= NEARLY_FULL)
		return false;

	struct page *pages[BATCH];
	size_t count = claim_lonely(pages);

	if (!count)
		return false;

	uint32_t first = cluster_start(pages[0]);
	bool readable = !swap_read_slots(first, MIN(first + CLUSTER_PAGES, slot_limit) - 1);
	bool freed = false;

	for (size_t i = 0; i < count; i++) {
		freed |= readable && take_back(pages[i]);
		page_end_io(pages[i], false);
	}
	return freed;
}
