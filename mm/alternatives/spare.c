/* Three reasons to pass over a page that the LRU would take. */
#include "mm/lru.h"

#define READER_TRIPS    4
#define EVEN_SWAPPINESS 100
#define WORTH_SEEKING   32 /* spare one kind of page only while 1 in this many is of the other */

/* Swappiness 0 always passes over anonymous pages, 200 over file pages, and 100 over neither. */
bool swappiness_spares(const struct frame *frame)
{
	static int credit;
	const struct lru *inactive = &lru_lists[LRU_INACTIVE];
	bool anonymous = page_is_anonymous(frame->page);
	int favour = ((int)settings.swappiness - EVEN_SWAPPINESS) * (anonymous ? -1 : 1);
	size_t others = anonymous ? inactive->length - inactive->anonymous : inactive->anonymous;

	/* Pinned pages stay pinned while reclaim keeps the CPU, so it must not seek them. */
	others -= MIN(others, lru_pinned);
	if (favour <= 0 || others * WORTH_SEEKING < inactive->length)
		return false;
	credit += favour;
	if (credit < EVEN_SWAPPINESS)
		return false;
	credit -= EVEN_SWAPPINESS;
	return true;
}

/*
 * An emulator throws away its translation of a page of code when the frame is reused.  Making it
 * again costs as much as a disk read, wherever the page comes back from, so code is kept longer.
 */
static bool code_is_spared(struct page *page)
{
	return page->code && page->idle_trips++ < settings.code_trips;
}

/* A reader that is still working through its window may outlast a short inactive list.  Each trip
 * ages the page by one miss, in case that reader has stopped. */
static bool reader_is_coming(struct page *page)
{
	const struct readahead *reader = &page->object->readahead;

	return page->ahead && reader->window >= settings.readahead &&
	       reader->misses - page->stamp-- < READER_TRIPS;
}

bool lru_spare(struct frame *frame)
{
	if (code_is_spared(frame->page))
		lru_move(frame, LRU_ACTIVE);
	else if (reader_is_coming(frame->page) || swappiness_spares(frame))
		lru_move(frame, LRU_INACTIVE);
	else
		return false;
	return true;
}
