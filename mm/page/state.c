/* The changes of a page's state.  state.h draws them. */
#include "mm/page/state.h"

#include "kernel/base/watch.h"
#include "mm/page/fragment.h"
#include "mm/page/laundry.h"
#include "mm/page/lru.h"
#include "mm/page/object.h"
#include "mm/page/queue.h"
#include "mm/page/rmap.h"

struct list pages_being_read = LIST_INIT(pages_being_read);

/* Take a page off the list that its state puts it on. */
static void leave_state(struct page *page)
{
	switch (page->state) {
	case PAGE_READING:
		list_remove(&page->link);
		break;
	case PAGE_RESIDENT:
		rmap_unmap_all(page->frame);
		lru_remove(page->frame);
		laundry_remove(page); /* if it was to be written early */
		break;
	case PAGE_EXPENSE:
	case PAGE_PROFIT:
		queue_remove(page);
		break;
	case PAGE_MARKER:
		history_remove_marker(history_of(page), page);
		queue_remove(page);
		break;
	case PAGE_LAUNDRY:
		laundry_remove(page);
		break;
	default: /* on no list */
		break;
	}
}

int page_take_frame(struct page *page)
{
	page->frame = frame_alloc(FRAME_PAGE);
	if (!page->frame)
		return -ENOMEM;
	page->frame->page = page;
	if (page_is_anonymous(page))
		counters.pages_anonymous++;
	return 0;
}

static void drop_frame(struct page *page)
{
	if (!page->frame)
		return;
	page->frame->page = NULL;
	frame_free(page->frame);
	page->frame = NULL;
	if (page_is_anonymous(page))
		counters.pages_anonymous--;
}

void page_make_resident(struct page *page, bool used)
{
	leave_state(page);
	page->state = PAGE_RESIDENT;
	page->frame->referenced = used;
	lru_move(page->frame, LRU_INACTIVE);
}

void page_make_cached(struct page *page, unsigned queue)
{
	leave_state(page);
	if (page_has_fragment(page))
		drop_frame(page);
	page->state = PAGE_EXPENSE;
	queue_add(page, queue);
}

void page_make_marker(struct page *page)
{
	struct history *history = history_of(page);

	page_make_absent(page);
	page->state = PAGE_MARKER;
	queue_add(page, 0);
	history_add_marker(history, page);
	counters.cache_markers++;
	while (history->markers > settings.rules.markers)
		page_evict(history->oldest_marker);
}

void page_unmark(struct page *page)
{
	leave_state(page);
	page->state = PAGE_ABSENT;
}

void page_send_to_laundry(struct page *page)
{
	leave_state(page);
	page->state = PAGE_LAUNDRY;
	laundry_add(page);
}

void page_start_reading(struct page *page)
{
	leave_state(page);
	page->state = PAGE_READING;
	list_append(&pages_being_read, &page->link);
}

void page_start_writing(struct page *page)
{
	leave_state(page);
	page->state = PAGE_WRITING;
}

void page_make_absent(struct page *page)
{
	WATCH(page, page, page->references > 0 ? TRACE_EVICTED : TRACE_FREED);
	leave_state(page);
	fragment_drop(page);
	drop_frame(page);
	page->state = PAGE_ABSENT;
	page->ahead = false;
}

void page_evict(struct page *page)
{
	struct object *maker = page->object;

	page_make_absent(page);
	if (maker->pager->needs_descriptor(page))
		return;

	/* Fork may have put it in other trees too, which cannot be found from here.  Those keep the
	 * empty descriptor, which reads as zeros. */
	if (radix_get(&maker->pages, page->index) == page) {
		radix_remove(&maker->pages, page->index);
		page_put(page);
	}
}
