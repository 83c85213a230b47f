/*
 * Pages, and the lists, fragments and slots that hold them.
 *
 * Reference counts are checked without extra memory: take one off for each reference found, see
 * that all have reached zero, and put them back.
 */
#include "mm/audit/audit.h"
#include "mm/cache/cache.h"
#include "mm/laundry.h"
#include "mm/lru.h"
#include "mm/slot.h"

#define CHECK(page, condition, complaint) \
	EXPECT(condition, "page %u of object %p " complaint, (page)->index, (page)->object)

static struct {
	size_t pages, bytes, listed;
} found;

static void for_each_reference(void (*visit)(struct page *page))
{
	list_for_each(object, &objects, struct object, all) {
		pageno_t index = 0;
		struct page *page;

		radix_for_each(page, &object->pages, index, NO_PAGE)
			visit(page);
	}
}

static uint32_t slot_of(const struct page *page)
{
	return page_is_anonymous(page) ? page->swap.slot : 0;
}

static void audit_page(const struct page *page)
{
	bool in_memory = page->frame || page->fragment.place;
	pageno_t index = page->index;

	CHECK(page, !page->frame || page->frame->page == page, "is in another page's frame");
	CHECK(page, in_memory || !page->dirty, "is dirty but nowhere in memory");
	CHECK(page, !in_memory || page_is_resident(page) || page->list || page->busy,
	      "is on no list");
	CHECK(page, !page->dirty || !slot_of(page), "is dirty but keeps a swap slot");
	CHECK(page, !slot_of(page) || (slot_of(page) < slot_limit && slot_counts[slot_of(page)]--),
	      "is in a swap slot that does not count it");
	if (!page_is_anonymous(page))
		CHECK(page,
		      page->dirty ==
			      (radix_next(&page->object->pages, &index, RADIX_TAGGED) == page),
		      "disagrees with its dirty tag");
	found.pages++;
	found.bytes += page->fragment.size;
	found.listed += page->list != ON_NO_LIST;
}

static void take_reference(struct page *page)
{
	CHECK(page, page->references > 0, "has more references than it counts");
	if (--page->references == 0)
		audit_page(page);
}

static void expect_no_reference(struct page *page)
{
	CHECK(page, page->references == 0, "has fewer references than it counts");
}

static void restore_reference(struct page *page)
{
	if (page->references++ == 0 && slot_of(page))
		slot_counts[slot_of(page)]++;
}

/* Returns the number of pages on a list, not counting markers. */
static size_t audit_list(const struct list *list, enum page_list which)
{
	size_t pages = 0;

	list_for_each(page, list, struct page, link) {
		CHECK(page, page->list == which && found.listed-- > 0, "is on a list by mistake");
		pages += !page->marker;
	}
	return pages;
}

static void audit_lists(void)
{
	for (const struct queue *queue = queues; queue < queues + QUEUES; queue++) {
		size_t expense = audit_list(&queue->expense, ON_EXPENSE),
		       profit = audit_list(&queue->profit, ON_PROFIT);

		EXPECT(expense == queue->expense_pages && expense + profit == queue->pages,
		       "the expense and profit lists have %u and %u pages, unlike their counts",
		       expense, profit);
	}
	audit_list(&laundry.file, ON_LAUNDRY);
	EXPECT(audit_list(&laundry.anonymous, ON_LAUNDRY) == laundry.count,
	       "the laundry's count is wrong");
	EXPECT(!found.listed, "%u pages are missing from the lists that they name", found.listed);
}

static void audit_objects(void)
{
	size_t nodes = radix_audit(&published), descriptors = 0;

	list_for_each(object, &objects, struct object, all) {
		nodes += radix_audit(&object->pages);
		descriptors += object->descriptors;
	}
	EXPECT(nodes == radix_nodes.live, "the radix trees hold %u nodes, of %u", nodes,
	       radix_nodes.live);
	EXPECT(descriptors == page_slabs.live, "the objects miscount the pages that they made");
}

static size_t slots_in_use(void)
{
	size_t used = 0;

	for (size_t slot = 0; slot < slot_limit; slot++)
		used += slot_counts[slot] && slot_counts[slot] != SLOT_RETIRED;
	return used;
}

/* A pinned page outlives its last reference.  Take its slot off the count, or put it back. */
static void count_orphans(int sign)
{
	for (const struct frame *frame = frames; lru_pinned && frame < frames + frame_count;
	     frame++) {
		if (frame->use != FRAME_PAGE || !frame->pins || frame->page->references)
			continue;
		if (slot_of(frame->page))
			slot_counts[slot_of(frame->page)] += sign;
		found.pages += sign > 0;
		found.bytes += sign > 0 ? frame->page->fragment.size : 0;
	}
}

void audit_pages(void)
{
	size_t stored = stores[settings.store]->audit();
	size_t slots = slots_in_use();

	found.pages = found.bytes = found.listed = 0;
	audit_objects();
	count_orphans(-1);
	for_each_reference(take_reference);
	for_each_reference(expect_no_reference);
	for (size_t slot = 0; slot < slot_limit; slot++)
		EXPECT(!slot_counts[slot] || slot_counts[slot] == SLOT_RETIRED,
		       "swap slot %u counts a page that is not in it", slot);
	for_each_reference(restore_reference);
	count_orphans(+1);
	audit_lists();

	EXPECT(slots == counters.swap_slots_used, "the count of swap slots in use is not %u",
	       slots);
	EXPECT(found.pages == page_slabs.live, "%u pages were found, of %u", found.pages,
	       page_slabs.live);
	EXPECT(stored == found.bytes, "the store holds %u bytes, but pages account for %u", stored,
	       found.bytes);
}
