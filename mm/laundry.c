/* A file's page needs no company from here: its neighbours on the disk are its neighbours in the
 * file. */
#include "mm/laundry.h"

#include "mm/file.h"
#include "mm/slot.h"
#include "mm/swap.h"

struct laundry laundry = { LIST_INIT(laundry.anonymous), LIST_INIT(laundry.file), 0, 0 };

void laundry_add(struct page *page)
{
	page->list = ON_LAUNDRY;
	trace_page(page, TRACE_LAUNDRY);
	list_append(page_is_anonymous(page) ? &laundry.anonymous : &laundry.file, &page->link);
	if (page_is_anonymous(page)) {
		laundry.count++;
		laundry.bytes += page_size_held(page);
	}
}

void laundry_remove(struct page *page)
{
	page->list = ON_NO_LIST;
	list_remove(&page->link);
	if (page_is_anonymous(page)) {
		laundry.count--;
		laundry.bytes -= page_size_held(page);
	}
}

bool laundry_is_due(void)
{
	bool full_load = settings.packing ? packing_has_load() : laundry.count >= CLUSTER_PAGES;

	return !list_is_empty(&laundry.file) || (full_load && slots_free());
}

bool laundry_wash(void)
{
	bool washed = true;

	/* Whoever held the disks before us may have taken the load, so look only now. */
	disk_acquire();

	struct page *page = list_first(&laundry.file, struct page, link);

	if (page && page->dirty)
		file_write_cluster(page);
	else if (page)
		page_evict(page); /* a sync was writing it when it was put here */
	else if (laundry.count && slots_free())
		swap_write(&laundry.anonymous);
	else
		washed = false;
	washed |= packing_salvage();
	disk_release();
	return washed;
}
