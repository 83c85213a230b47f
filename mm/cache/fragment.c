/* Codec and store, put together: a page's bytes into a fragment, and back. */
#include "drivers/timer.h"
#include "mm/cache/cache.h"
#include "mm/codec/codec.h"
#include "mm/object.h"

/* With `cache.hold`, a poor result has a cheap alternative, so the bar is higher. */
#define WORTH_IT_WHEN_HOLDING (PAGE_SIZE * 7 / 8)

#define CODEC_ADDRESS(name) &codec_##name,
#define STORE_ADDRESS(name) &store_##name,
static const struct codec *const codecs[] = { CODECS(CODEC_ADDRESS) };
const struct store *const stores[] = { STORES(STORE_ADDRESS) };

static uint8_t gathered[STORE_MAX_SIZE];

size_t cache_compress(const struct page *page, uint8_t out[STORE_MAX_SIZE])
{
	size_t limit = settings.hold ? WORTH_IT_WHEN_HOLDING : STORE_MAX_SIZE;
	uint64_t started = timer_now();
	size_t size = codecs[page->codec]->compress(frame_bytes(page->frame), out, limit);

	counters.codec_compress_ns += timer_now() - started;
	counters.codec_compressions++;
	counters.codec_failures += !size;
	return size;
}

void cache_decompress(unsigned codec, const void *bytes, size_t size, void *to)
{
	uint64_t started = timer_now();

	EXPECT(codecs[codec]->decompress(bytes, size, to),
	       "a compressed page of %u bytes does not decode with the codec that made it", size);
	counters.codec_decompress_ns += timer_now() - started;
	counters.codec_decompressions++;
}

static void count_fragment(const struct page *page, int64_t sign)
{
	counters.cache_pages += sign;
	counters.cache_bytes += sign * page->fragment.size;
	counters.cache_file_bytes += page_is_anonymous(page) ? 0 : sign * page->fragment.size;
}

bool cache_put_fragment(struct page *page, const void *bytes, size_t size, bool may_grow)
{
	if (!stores[settings.store]->put(&page->fragment, bytes, size, may_grow))
		return false;

	count_fragment(page, +1);
	counters.cache_peak_frames = MAX(counters.cache_peak_frames, frames_used[FRAME_CACHE]);
	return true;
}

void cache_drop_fragment(struct page *page)
{
	if (!page->fragment.place)
		return;
	count_fragment(page, -1);
	stores[settings.store]->free(&page->fragment);
	page->fragment = (struct handle){ NULL, 0 };
}

const void *cache_fragment_bytes(const struct page *page)
{
	return stores[settings.store]->get(&page->fragment, gathered);
}

void cache_expand(const struct page *page, void *to)
{
	cache_decompress(page->codec, cache_fragment_bytes(page), page->fragment.size, to);
}

void cache_copy_out(const struct page *page, void *to)
{
	if (page->frame)
		memcpy(to, frame_bytes(page->frame), PAGE_SIZE);
	else
		cache_expand(page, to);
}
