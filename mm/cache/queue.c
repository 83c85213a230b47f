/*
 * The cache's pages in order of age:
 *
 *     evicted <-- [ profit ................ ] <-- [ expense ...... ] <-- new pages
 *
 * Each insertion pushes any excess from expense to profit, and nothing moves back, so the work per
 * page is constant.  Markers ride along in the same lists.
 */
#include "mm/cache/cache.h"
#include "mm/laundry.h"
#include "mm/object.h"

#define QUEUE(n)                                                                               \
	{                                                                                      \
		.expense = LIST_INIT(queues[n].expense), .profit = LIST_INIT(queues[n].profit) \
	}
struct queue queues[QUEUES] = { QUEUE(0), QUEUE(1), QUEUE(2), QUEUE(3) };

struct history *cache_history(const struct page *page)
{
	static struct history machine;

	return settings.disabling == DISABLING_GLOBAL ? &machine : &page->object->history;
}

struct page *cache_oldest(struct queue *queue)
{
	return list_first(&queue->profit, struct page, link)
		       ?: list_first(&queue->expense, struct page, link);
}

void cache_enqueue(struct page *page, unsigned number)
{
	/* Lab: sizing */
	struct queue *queue = &queues[number];

	page->queue = number;
	if (!page->ahead && !page->marker)
		page->stamp = cache_clock();
	page->list = ON_EXPENSE;
	list_append(&queue->expense, &page->link);
	queue->pages += !page->marker;
	queue->expense_pages += !page->marker;
	trace_enqueue(page);

	while (queue->expense_pages > frames_used[FRAME_CACHE]) {
		struct page *oldest = list_first(&queue->expense, struct page, link);

		oldest->list = ON_PROFIT;
		list_move(&queue->profit, &oldest->link);
		queue->expense_pages -= !oldest->marker;
	}
}

/* An area's markers are also chained, oldest first.  Find the link to one; for NULL, the last. */
static struct page **link_to_marker(struct history *history, const struct page *marker)
{
	struct page **link = &history->oldest_marker;

	while (*link != marker)
		link = &(*link)->next_marker;
	return link;
}

void cache_enqueue_marker(struct page *page)
{
	struct history *history = cache_history(page);

	page->marker = true;
	page->ahead = false;
	page->next_marker = NULL;
	*link_to_marker(history, NULL) = page;
	cache_enqueue(page, 0);
	counters.cache_markers++;

	if (++history->markers > MAX_MARKERS) {
		struct page *oldest = history->oldest_marker;

		cache_dequeue(oldest); /* first, so that its eviction is not counted */
		page_evict(oldest);
	}
}

void cache_dequeue(struct page *page)
{
	struct history *history = cache_history(page);

	if (page->marker) {
		*link_to_marker(history, page) = page->next_marker;
		history->markers--;
	} else {
		queues[page->queue].pages--;
		queues[page->queue].expense_pages -= page->list == ON_EXPENSE;
	}
	if (page->counted)
		disabling_note_discarded(history);
	list_remove(&page->link);
	page->list = ON_NO_LIST;
	page->marker = page->counted = false;
}

bool cache_evict_oldest(struct queue *queue)
{
	struct page *page;

	/* Markers take no room, so those in front go too. */
	while ((page = cache_oldest(queue)) && page->marker)
		page_evict(page);
	if (!page)
		return false;
	if (page->dirty) {
		cache_dequeue(page);
		laundry_add(page);
	} else {
		page_evict(page);
	}
	counters.cache_evictions++;
	return true;
}
