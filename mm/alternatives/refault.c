/*
 * Sizing `refault`, the default: grow freely, and give memory back only on evidence.
 *
 * It keeps `room` frames for resident pages and lets the cache have the rest.  Two things push on
 * that boundary.  A hit would not have happened with more room.  A refault, a read of a page that
 * was evicted lately, would not have happened with less.  Each pushes with what it cost, divided by
 * how far the boundary would have had to move to prevent it.
 */
#include "mm/alternatives/refault.h"
#include "kernel/sched.h"
#include "mm/alternatives/ghost.h"
#include "mm/alternatives/sampling.h"
#include "mm/cache/sizing.h"
#include "mm/lru.h"

#define NEAR         MAX(frame_count / 16, 1) /* pages: a push from here has its full weight */
#define FULL_WEIGHT  16                       /* of one hit */
#define PER_FRAME    8                        /* the weight that moves the boundary by one frame */
#define READ_COST    128 /* in hits: a read costs 64, and a frame of cache holds two pages */
#define SQUEEZE_COST 24  /* in hits: each costs 3 more, and a frame takes 8 squeezed pages */
#define CODE_COST    16  /* in hits: see spare.c */
#define BULK_ROOM    160 /* frames: with fewer, read-ahead is cut short.  See reclaim_can_spare() */

static size_t pressure;      /* for more room */
static bool reading_in_bulk; /* at the last refault */
static size_t winnings;      /* hits on unproven pages, each of which pays for another bet */
static size_t idle_bets;     /* made since the last such hit */

static size_t room(void)
{
	return MAX(cache_resident_floor() + pressure / PER_FRAME, reading_in_bulk ? BULK_ROOM : 0);
}

/* Would keeping this page last time have been within reach? */
static bool left_lately(const struct page *page)
{
	return ghost_distance(page) && ghost_distance(page) < frame_count;
}

/*
 * In a loop that is too large to fit, the oldest page is the next to be wanted, so eviction by age
 * misses on every page.  It is better to keep what the cache has, and let the rest pass through.
 * But if the oldest has waited while the loop could go round twice, it is only cold.
 */
static bool is_passing(const struct page *page)
{
	if (!settings.loops || page->proven || page->ahead || !is_read_in_bulk(page->object))
		return false;

	const struct page *oldest =
		cache_oldest(&queues[SQUEEZED]) ?: cache_oldest(&queues[PROVEN]);
	size_t loop = MAX(page->object->descriptors, 2 * frame_count); /* it may span objects */

	return oldest && !oldest->ahead && cache_clock() - oldest->stamp < 2 * loop;
}

/* A file's page that was wanted just once, or not at all, will probably never be wanted again. */
static unsigned queue(const struct page *page)
{
	if (page_is_anonymous(page))
		return is_passing(page) ? PASSING : PROVEN;

	bool wanted_again = page->proven || page->code || (!page->ahead && left_lately(page));

	return wanted_again ? PROVEN : UNPROVEN;
}

static void push_for_cache(size_t cost, size_t distance)
{
	uint64_t push = cost * FULL_WEIGHT * NEAR / MAX(distance, NEAR);
	uint32_t size = counters.cache_bytes / MAX(counters.cache_pages, 1);

	/* The costs are for pages that halve.  Larger ones count against the cache twice: a frame
	 * gains less than a page, and each hit takes longer. */
	if (size > PAGE_SIZE / 2)
		push = push * (PAGE_SIZE - size) * (PAGE_SIZE - size) / (size * size);
	pressure -= MIN(pressure, push);
}

static void note_refault(struct page *page)
{
	/* While others have work for the CPU, a read costs the machine much less than its wait. */
	size_t cost = list_is_empty(&run_queue) ? READ_COST : READ_COST / 4;

	push_for_cache(cost, ghost_distance(page));
	page->proven |= left_lately(page);
	reading_in_bulk = is_read_in_bulk(page->object);
	counters.cache_refaults++;
}

static void note_hit(const struct page *page)
{
	size_t distance = MAX(cache_clock() - page->stamp, NEAR);

	if (room() < frame_count)
		pressure += (page->code ? CODE_COST : 1) * FULL_WEIGHT * NEAR / distance;
	/* A little more cache would avoid the squeezing only while there is little of it. */
	if (page->queue == SQUEEZED && page->codec == settings.old_codec &&
	    queues[SQUEEZED].pages < queues[PROVEN].pages)
		push_for_cache(SQUEEZE_COST, queues[SQUEEZED].pages);
	if (page->queue == UNPROVEN) {
		winnings += winnings < frame_count;
		idle_bets = 0;
	}
}

static void note_eviction(struct page *page)
{
	ghost_remember(page, queue(page) != UNPROVEN || ghost_distance(page));
	page->proven = false;
}

static void observe(struct page *page, enum cache_event event)
{
	if (page->ahead || page->marker)
		return; /* nobody asked for it, or it was never kept */
	if (event == CACHE_EVICTED)
		note_eviction(page);
	else if (event == CACHE_MISSED && ghost_distance(page))
		note_refault(page);
	else if (event == CACHE_EXPENSE_HIT || event == CACHE_PROFIT_HIT)
		note_hit(page);
}

/* A page that someone sought out is likelier to be wanted again than the leavings of a scan. */
static bool is_a_better_bet(const struct page *page)
{
	return !page->ahead && !is_read_in_bulk(page->object) && queues[UNPROVEN].pages;
}

static enum admission admit(const struct page *page)
{
	bool has_room = lru_size() > room();
	bool has_slack = lru_lists[LRU_INACTIVE].length > lru_lists[LRU_ACTIVE].length / 2;

	if (sampling_skips_store(page))
		return REFUSE;
	if (queue(page) != UNPROVEN)
		return has_room ? ADMIT_AND_GROW : ADMIT_BY_DISPLACING;

	/* It is worth a bet while the frames come from others of its kind, or bets are paying. */
	if (!has_room || !(has_slack || winnings))
		return is_a_better_bet(page) ? ADMIT_BY_DISPLACING : REFUSE;
	winnings -= !has_slack;
	idle_bets++;
	return ADMIT_AND_GROW;
}

/* A long run of bets with no hit is given up before the LRU has to demote active pages for it. */
static bool bets_are_lost(void)
{
	return idle_bets > frame_count / 4 &&
	       lru_lists[LRU_INACTIVE].length < lru_lists[LRU_ACTIVE].length / 3;
}

static bool trim(void)
{
	bool lacks_room = lru_size() + cache_resident_floor() / 2 < room();

	if (bets_are_lost() && cache_evict_oldest(&queues[UNPROVEN]))
		return true;
	return (lacks_room || sampling_wants_shrink()) && cache_shrink();
}

/* Passing pages go first, but not at once: read-ahead reaches back too, and would fetch them. */
static bool make_room(void)
{
	const struct page *passing = cache_oldest(&queues[PASSING]);

	if (!passing || cache_clock() - passing->stamp <= MAX_READAHEAD)
		return squeeze_oldest();
	counters.cache_passing++;
	return cache_evict_oldest(&queues[PASSING]);
}

const struct sizing sizing_refault = { admit, trim, observe, queue, make_room };
