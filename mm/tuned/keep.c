/* Kept fragments are in no queue, so nothing evicts them: they must be given up from here. */
#include "mm/tuned/keep.h"

#include "drivers/timer.h"
#include "mm/page/fragment.h"
#include "mm/page/laundry.h"
#include "mm/page/lru.h"
#include "mm/tuned/bet.h"
#include "mm/tuned/notes.h"
#include "mm/tuned/prices.h"
#include "mm/tuned/regret.h"

#define SAVINGS (8 * MILLISECOND)

static struct bet keeping = { .balance = SAVINGS, .most = SAVINGS };

bool keep_fragment(struct page *page)
{
	bool is_small = page_has_fragment(page) && page->fragment.size <= PAGE_SIZE * 5 / 8;
	bool keeps = settings.keep && is_small && bet_is_on(&keeping, price_of_hit());

	notes_of(page)->kept = keeps;
	return keeps;
}

/* Settled only now, since a page may stay resident for long.  Its room cost part of a frame. */
static void settle(const struct page *page, uint32_t loss, uint32_t gain)
{
	if (!notes_of(page)->kept)
		return;
	notes_of(page)->kept = false;
	bet_pay(&keeping, loss);
	bet_collect(&keeping, gain);
}

void keep_note_compression(const struct page *page)
{
	settle(page, PRICE_OF_FAULT, 0);
}

void keep_note_store(const struct page *page)
{
	if (!notes_of(page)->kept)
		return;

	size_t size = page->fragment.size;

	settle(page, regret_of(RESIDENT) * size / (PAGE_SIZE - size), price_of_compressing());
}

void keep_give_up(struct page *page)
{
	/* The laundry has counted a waiting page at its fragment's size. */
	if (!laundry_has(page))
		fragment_drop(page);
}

void keep_give_up_all(void)
{
	for (enum lru_list list = LRU_INACTIVE; list <= LRU_ACTIVE; list++)
		list_for_each(frame, &lru_lists[list].frames, struct frame, link)
			keep_give_up(frame->page);
}
