/* The changes of state that every page goes through, whoever owns it. */
#include "mm/page.h"

#include "kernel/sched.h"
#include "mm/cache/cache.h"
#include "mm/laundry.h"
#include "mm/lru.h"
#include "mm/rmap.h"
#include "mm/slot.h"

SLAB_CACHE(page_slabs, struct page, FRAME_KERNEL);
static struct list io_waiters = LIST_INIT(io_waiters);

struct page *page_create(struct object *object, pageno_t index)
{
	struct page *page = slab_alloc(&page_slabs);

	if (!page)
		return NULL;
	page->object = object;
	page->index = index;
	page->references = 1;
	object->descriptors++;
	return page;
}

struct page *page_at(struct object *object, pageno_t index)
{
	struct page *page = radix_get(&object->pages, index);

	if (page)
		return page;
	page = page_create(object, index);
	if (page && !radix_set(&object->pages, index, page)) {
		page_put(page);
		return NULL;
	}
	return page;
}

int page_take_frame(struct page *page)
{
	page->frame = frame_alloc(FRAME_PAGE);
	if (!page->frame)
		return -ENOMEM;
	page->frame->page = page;
	page->frame->referenced = false;
	counters.pages_anonymous += page_is_anonymous(page);
	return 0;
}

void page_drop_frame(struct page *page)
{
	rmap_unmap_all(page->frame);
	lru_remove(page->frame);
	page->frame->page = NULL;
	frame_free(page->frame);
	page->frame = NULL;
	counters.pages_anonymous -= page_is_anonymous(page);
}

void page_unlist(struct page *page)
{
	if (page->list == ON_LAUNDRY)
		laundry_remove(page);
	else if (page->list)
		cache_dequeue(page);
}

static void drop_memory(struct page *page)
{
	trace_page(page, page->references ? TRACE_EVICTED : TRACE_FREED);
	page_unlist(page);
	cache_drop_fragment(page);
	if (page->frame)
		page_drop_frame(page);
}

static void free_if_unused(struct page *page)
{
	if (page->references || page->busy || (page->frame && page->frame->pins))
		return;
	drop_memory(page);
	if (page_is_anonymous(page))
		slot_release(&page->swap);
	page->object->descriptors--;
	object_free_if_unused(page->object);
	slab_free(&page_slabs, page);
}

void page_put(struct page *page)
{
	page->references--;
	free_if_unused(page);
}

void page_modify(struct page *page)
{
	page_unlist(page);
	cache_drop_fragment(page);
	page->incompressible = false;
	if (page->dirty)
		return;
	page->dirty = true;
	if (page_is_anonymous(page))
		slot_release(&page->swap);
	else
		radix_tag(&page->object->pages, page->index, true);
}

void page_evict(struct page *page)
{
	cache_observe(page, CACHE_EVICTED);
	drop_memory(page);
	page->ahead = false;

	/* A page of zeros needs no descriptor either, but only its maker's tree can be found. */
	if (!page_is_anonymous(page) ||
	    (!page->swap.slot && radix_get(&page->object->pages, page->index) == page)) {
		radix_remove(&page->object->pages, page->index);
		page_put(page);
	}
}

void page_pin(struct page *page)
{
	lru_pinned += page->frame->pins++ == 0;
}

void page_unpin(struct page *page)
{
	lru_pinned -= --page->frame->pins == 0;
	free_if_unused(page);
}

bool page_modify_and_unpin(struct page *page)
{
	while (page->busy)
		page_wait();

	bool alive = page->references;

	if (alive)
		page_modify(page);
	page_unpin(page);
	return alive;
}

void page_begin_io(struct page *page)
{
	if (page->list == ON_LAUNDRY || page->marker)
		page_unlist(page);
	page->busy = true;
	if (page_is_resident(page)) {
		rmap_clear_flags(page->frame, PTE_WRITABLE);
		page_pin(page);
	}
}

void page_end_io(struct page *page, bool leaving)
{
	if (page_is_resident(page) && page->frame->pins)
		page_unpin(page);
	page->busy = false;
	if (!page->references)
		free_if_unused(page);
	else if (leaving && !page->dirty)
		page_evict(page);
	sched_wake_all(&io_waiters);
}

void page_wait(void)
{
	sched_sleep(&io_waiters, FOREVER);
}
