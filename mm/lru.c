/*
 * Two lists approximate "least recently used" from the processor's accessed bits.
 *
 *     new pages --> inactive --- used twice --> active
 *                    |    ^                       |
 *         reclaim <--+    +------- not used ------+
 *
 * Pages that are used once, such as those of a long file, pass through the inactive list alone, and
 * so cannot push out the working set.
 */
#include "mm/lru.h"

#include "mm/cache/cache.h"
#include "mm/rmap.h"

#define ACTIVE_PER_INACTIVE 4 /* beyond this, active pages must show that they are still in use */

#define POLICY_ADDRESS(name) &policy_##name,
static const struct policy *const policies[] = { POLICIES(POLICY_ADDRESS) };

struct lru lru_lists[] = {
	[LRU_INACTIVE].frames = LIST_INIT(lru_lists[LRU_INACTIVE].frames),
	[LRU_ACTIVE].frames = LIST_INIT(lru_lists[LRU_ACTIVE].frames),
};
size_t lru_pinned;

void lru_remove(struct frame *frame)
{
	if (!frame->lru)
		return;
	lru_lists[frame->lru].length--;
	lru_lists[frame->lru].anonymous -= page_is_anonymous(frame->page);
	list_remove(&frame->link);
	frame->lru = LRU_NONE;
}

void lru_move(struct frame *frame, enum lru_list list)
{
	trace_lru_move(frame, list);
	lru_remove(frame);
	frame->lru = list;
	lru_lists[list].length++;
	lru_lists[list].anonymous += page_is_anonymous(frame->page);
	list_append(&lru_lists[list].frames, &frame->link);
}

void lru_add(struct frame *frame)
{
	struct page *page = frame->page;

	/* A file's page may be wanted just once.  Nobody makes an anonymous page for that. */
	frame->referenced = !page->ahead && (page->proven || page_is_anonymous(page));
	lru_move(frame, LRU_INACTIVE);
}

struct frame *lru_oldest(enum lru_list list)
{
	return list_first(&lru_lists[list].frames, struct frame, link);
}

void lru_touch(struct frame *frame)
{
	frame->page->idle_trips = 0;
	policies[settings.policy]->touch(frame);
}

struct frame *lru_scan(void)
{
	counters.lru_scans++;
	return policies[settings.policy]->scan();
}

static bool was_accessed(struct frame *frame)
{
	if (!rmap_clear_flags(frame, PTE_ACCESSED))
		return false;
	frame->page->idle_trips = 0;
	return true;
}

static void promote(struct frame *frame)
{
	frame->referenced = false;
	frame->page->proven = true;
	lru_move(frame, LRU_ACTIVE);
	counters.lru_promotions++;
}

static void note_use(struct frame *frame)
{
	/* Lab: lru */
	if (frame->referenced && frame->lru == LRU_INACTIVE)
		promote(frame);
	else
		frame->referenced = true;
}

static void age_active(struct frame *frame)
{
	/* Lab: lru */
	bool used = was_accessed(frame) || frame->referenced;

	/* A demoted page is one use away from coming back. */
	frame->referenced = !used;
	lru_move(frame, used ? LRU_ACTIVE : LRU_INACTIVE);
	counters.lru_demotions += !used;
	if (used && !frame->page->list)
		cache_drop_fragment(frame->page); /* it is staying, so a kept copy is wasted */
}

static struct frame *scan_two_lists(void)
{
	/* Lab: lru */
	if (lru_lists[LRU_ACTIVE].length > lru_lists[LRU_INACTIVE].length * ACTIVE_PER_INACTIVE)
		age_active(lru_oldest(LRU_ACTIVE));

	struct frame *frame = lru_oldest(LRU_INACTIVE);

	if (!frame)
		return NULL;
	if (frame->pins) {
		lru_move(frame, LRU_ACTIVE);
	} else if (was_accessed(frame)) {
		lru_move(frame, LRU_INACTIVE);
		note_use(frame);
	} else if (!lru_spare(frame)) {
		return frame;
	}
	return NULL;
}

const struct policy policy_lru = { note_use, scan_two_lists };
