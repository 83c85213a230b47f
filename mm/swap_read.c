/*
 * Reading from swap.  Pages that left memory together lie together, and are often neighbours in
 * their address space too, so one request can bring several back.
 */
#include "kernel/host.h"
#include "kernel/process.h"
#include "mm/cache/cache.h"
#include "mm/lru.h"
#include "mm/reclaim.h"
#include "mm/slot.h"
#include "mm/swap.h"

/* The slots that one read covers, and the pages that it is for.  The first is the one wanted. */
struct span {
	uint32_t first, last;
	size_t count;
	struct page *pages[CLUSTER_PAGES];
};

/* Add a page to a read, if it is in swap and close enough to the others. */
static void extend(struct span *span, struct page *page)
{
	if (!page || !page_is_absent(page) || !page->swap.slot)
		return;

	uint32_t first = MIN(span->first, page->swap.slot), last = MAX(span->last, page->swap.slot);

	if (last - first >= CLUSTER_PAGES)
		return;
	page_begin_io(page);
	span->pages[span->count++] = page;
	span->first = first;
	span->last = last;
}

static void choose_span(struct span *span, struct object *object, pageno_t index, size_t window)
{
	/* Lab: swap */
	struct page *page = radix_get(&object->pages, index);

	*span = (struct span){ page->swap.slot, page->swap.slot, .count = 1, .pages = { page } };
	page_begin_io(page);
	for (size_t distance = 1; distance < window && span->count < window; distance++) {
		extend(span, radix_get(&object->pages, index + distance));
		if (span->count < window && distance <= index)
			extend(span, radix_get(&object->pages, index - distance));
	}
}

/* Move a page's bytes from disk_buffer to a frame; or, if it is packed and only a guess, to the
 * cache. */
static int unpack(struct page *page, uint32_t first_slot, bool wanted)
{
	const struct swap_place *place = &page->swap;
	const uint8_t *bytes = disk_buffer[place->slot - first_slot] + place->offset;

	if (swap_checksum(bytes, place->size) != place->checksum) {
		if (wanted)
			host_log("swap slot %u came back damaged", place->slot);
		return -EIO;
	}
	if (!wanted && place->size < PAGE_SIZE && !cache_adopt(page, bytes))
		return 0;
	if (!wanted && (!reclaim_can_spare() || page_take_frame(page)))
		return -ENOMEM;
	if (place->size < PAGE_SIZE)
		cache_decompress(place->codec, bytes, place->size, frame_bytes(page->frame));
	else
		memcpy(frame_bytes(page->frame), bytes, PAGE_SIZE);
	return 0;
}

static int finish_read(struct object *object, struct page *page, uint32_t first_slot, bool wanted,
		       int error)
{
	error = error ?: unpack(page, first_slot, wanted);
	if (!error) {
		counters.swap_pages_in++;
		current->usage.pages_read++;
		trace_page(page, wanted ? TRACE_SWAP_READ : TRACE_SWAP_AHEAD);
		if (wanted)
			cache_observe(page, CACHE_MISSED);
		else
			readahead_note_read(object, page);
		if (page->frame)
			lru_add(page->frame);
		/* On a full disk, a slot is worth more to a cold page than to this one. */
		if (wanted && !slots_free())
			page_modify(page);
	}
	page_end_io(page, error);
	return error;
}

static int read_span(struct object *object, pageno_t index, size_t window)
{
	struct span span;

	choose_span(&span, object, index, window);

	int error = page_take_frame(span.pages[0]);

	reclaim_ahead(span.count - 1);
	disk_acquire();
	error = error ?: swap_read_slots(span.first, span.last);

	for (size_t i = 1; i < span.count; i++)
		finish_read(object, span.pages[i], span.first, false, error);
	error = finish_read(object, span.pages[0], span.first, true, error);
	disk_release();
	return error;
}

int swap_read(struct object *object, pageno_t index)
{
	size_t window = readahead_note_miss(object, index);
	int error = read_span(object, index, window);

	/* A neighbour's bad sector is no reason to fail this page. */
	return error == -EIO && window > 1 ? read_span(object, index, 1) : error;
}
