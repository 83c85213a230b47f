/*
 * Sizing `refault`, the default: grow freely, and give memory back only on evidence.
 *
 * It keeps `room` frames for resident pages and lets the cache have the rest.  What matters is the
 * margin.  A hit on a page that entered the cache a moment ago would not have happened with a
 * little more room.  A read of a page that was evicted lately, a refault, might not have happened
 * with less.  Each pushes `room` its own way, in proportion to what it cost.
 */
#include "mm/cache/sizing.h"
#include "mm/lru.h"

#define MARGIN         (frame_count / 16) /* "a moment ago", in pages stored since */
#define HITS_PER_FRAME 4                  /* how slowly `room` moves */
#define HITS_PER_READ  32                 /* what a disk read costs, in hits */

enum { UNPROVEN, PROVEN };

static size_t pressure; /* hits at the margin, less the refaults' worth */

/*
 * Ghosts: a hash of each evicted page's identity, at a place chosen by the same hash.  A newer
 * ghost overwrites an older one, so the table remembers about as many evictions as RAM has frames.
 */
static uint32_t *ghosts;

static uint32_t identity(const struct page *page)
{
	uint32_t hash =
		((page->object->id ?: (uintptr_t)page->object) * 0x9e3779b1u + page->index) *
		0x85ebca6bu;

	return (hash ^ hash >> 15) * 0xc2b2ae35u;
}

static uint32_t *ghost_of(const struct page *page)
{
	return &ghosts[(uint64_t)identity(page) * frame_count >> 32];
}

static bool has_ghost(const struct page *page)
{
	return *ghost_of(page) == identity(page);
}

void refault_init(void)
{
	ghosts = frame_alloc_table(frame_count * sizeof *ghosts);
}

static size_t room(void)
{
	return cache_resident_floor() + pressure / HITS_PER_FRAME;
}

static void observe(struct page *page, enum cache_event event)
{
	uint32_t age = cache_clock() - page->stamp;

	if (event == CACHE_EVICTED) {
		*ghost_of(page) = identity(page);
	} else if (event == CACHE_MISSED && has_ghost(page)) {
		page->proven = true;
		pressure -= MIN(pressure, HITS_PER_READ);
		counters.cache_refaults++;
	} else if (event <= CACHE_PROFIT_HIT && !page->ahead && age < MARGIN &&
		   room() < frame_count) {
		pressure++;
	}
}

/* A file's page that was wanted just once, or not at all, will probably never be wanted again. */
static unsigned queue(const struct page *page)
{
	return page_is_anonymous(page) || page->proven || (!page->ahead && has_ghost(page))
		       ? PROVEN
		       : UNPROVEN;
}

static enum admission admit(const struct page *page)
{
	bool has_room = lru_size() > room();

	if (queue(page) == PROVEN)
		return has_room ? ADMIT_AND_GROW : ADMIT_BY_DISPLACING;

	/* It is still worth a bet, while the frames come from other pages of its kind. */
	return has_room && lru_lists[LRU_INACTIVE].length > lru_lists[LRU_ACTIVE].length / 2
		       ? ADMIT_AND_GROW
		       : REFUSE;
}

static bool trim(void)
{
	return lru_size() + cache_resident_floor() / 2 < room() && cache_shrink();
}

const struct sizing sizing_refault = { admit, trim, observe, queue };
