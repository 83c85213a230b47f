/*
 * An anonymous page keeps its descriptor, which notes when it left.  A file's page does not, so its
 * note goes in a table, at a place chosen by a hash.  A newer note overwrites an older one, and the
 * table remembers about as many evictions as RAM has frames.
 */
#include "mm/alternatives/ghost.h"

static struct ghost {
	uint32_t hash, evicted;
} * ghosts;

static uint32_t evictions;

void ghost_init(void)
{
	ghosts = frame_alloc_table(frame_count * sizeof *ghosts);
}

static uint32_t hash_of(const struct page *page)
{
	uint32_t hash = (page->object->id * 0x9e3779b1u + page->index) * 0x85ebca6bu;

	return (hash ^ hash >> 15) * 0xc2b2ae35u;
}

static struct ghost *place_of(const struct page *page)
{
	return &ghosts[(uint64_t)hash_of(page) * frame_count >> 32];
}

void ghost_remember(struct page *page, bool valued)
{
	/* To have kept a page that was not valued, we would have needed RAM full of its like. */
	uint32_t when = valued ? evictions++ : evictions - frame_count;

	if (page_is_anonymous(page))
		page->stamp = when;
	else
		*place_of(page) = (struct ghost){ hash_of(page), when };
}

uint32_t ghost_distance(const struct page *page)
{
	if (page_is_anonymous(page))
		return evictions - page->stamp;
	return place_of(page)->hash == hash_of(page) ? evictions - place_of(page)->evicted : 0;
}
