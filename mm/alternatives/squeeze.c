/* Before a proven page is evicted, the older two thirds are squeezed with the denser codec. */
#include "mm/alternatives/refault.h"
#include "mm/alternatives/sampling.h"
#include "mm/cache/cache.h"

/* The page has been lent a frame.  If it does not go back into the store, it keeps that. */
static void recompress(struct page *page)
{
	static uint8_t bytes[STORE_MAX_SIZE];
	size_t before = page->fragment.size;

	cache_expand(page, frame_bytes(page->frame));
	cache_drop_fragment(page);
	page->codec = settings.old_codec;

	size_t size = cache_compress(page, bytes);

	if (size && cache_put_fragment(page, bytes, size, true)) {
		page_drop_frame(page);
		sampling_note_squeeze(before, size);
	}
	counters.cache_squeezes++;
}

bool squeeze_oldest(void)
{
	if (settings.old_codec == settings.codec || queues[UNPROVEN].pages ||
	    queues[PROVEN].pages <= queues[SQUEEZED].pages / 2)
		return false;

	struct page *page = cache_oldest(&queues[PROVEN]);
	uint32_t stamp = page->stamp;
	bool worth_it =
		page->fragment.place && !is_read_in_bulk(page->object) && !sampling_skips_squeeze();

	if (page->marker || page->busy || (worth_it && page_take_frame(page)))
		return false;
	cache_dequeue(page);
	if (worth_it)
		recompress(page);
	cache_enqueue(page, SQUEEZED);
	page->stamp = stamp;
	return true;
}
