/* The life of an object, and the one path by which a page comes into memory. */
#include "mm/object.h"

#include "mm/cache/cache.h"
#include "mm/file.h"
#include "mm/lru.h"
#include "mm/reclaim.h"
#include "mm/swap.h"

struct list objects = LIST_INIT(objects);

SLAB_CACHE(object_slabs, struct object, FRAME_KERNEL);
struct radix published;

struct object *object_create(uint64_t size)
{
	struct object *object = slab_alloc(&object_slabs);

	if (!object)
		return NULL;
	*object = (struct object){ .size = size, .areas = 1, .last_copied = NO_PAGE };
	list_append(&objects, &object->all);
	return object;
}

struct object *object_get(struct object *object)
{
	if (object)
		object->areas++;
	return object;
}

void object_put(struct object *object)
{
	if (!object)
		return;
	if (object->areas == 1 && !object->id)
		object_drop(object, 0, NO_PAGE);
	object->areas--;
	object_free_if_unused(object);
}

void object_free_if_unused(struct object *object)
{
	if (!object->areas && !object->id && !object->descriptors) {
		list_remove(&object->all);
		slab_free(&object_slabs, object);
	}
}

int object_publish(uint32_t id, enum object_kind kind, uint32_t block_size, uint64_t size)
{
	reclaim_without_waiting();

	struct object *object = object_create(size);

	if (object && radix_set(&published, id, object)) {
		object->id = id;
		object->kind = kind;
		object->block_size = block_size;
		object_put(object);
		return 0;
	}
	object_put(object);
	return -ENOMEM;
}

struct object *object_find(uint32_t id)
{
	struct object *object = radix_get(&published, id);

	EXPECT(object, "the system server named object %u, which does not exist", id);
	return object;
}

void object_unpublish(struct object *object)
{
	radix_remove(&published, object->id);
	object_get(object)->id = 0;
	object_put(object);
}

static int fill_with_zeros(struct object *object, pageno_t index)
{
	/* Lab: demand */
	struct page *page = page_at(object, index);

	if (!page || page_take_frame(page))
		return -ENOMEM;
	memset(frame_bytes(page->frame), 0, PAGE_SIZE);
	lru_add(page->frame);
	counters.fault_zero_fills++;
	trace_page(page, TRACE_ZERO_FILLED);
	return 0;
}

/* Take one step towards making a page resident.  May sleep, so the caller must look again. */
static int bring_in(struct object *object, pageno_t index, enum fetch fetch)
{
	struct page *page = radix_get(&object->pages, index);

	if (page && page->busy) {
		page_wait();
		return 0;
	}
	if (!page_is_absent(page))
		return page_is_resident(page) ? 0 : cache_load(page);
	if (page && page->marker)
		cache_observe(page, CACHE_MARKER_HIT);
	if (object->kind != OBJECT_ANONYMOUS)
		return file_read(object, index, fetch);
	return page && page->swap.slot ? swap_read(object, index) : fill_with_zeros(object, index);
}

int object_fetch(struct object *object, pageno_t index, enum fetch fetch, struct page **found)
{
	/* The server holds locks over metadata, so it may not wait for a killed process to exit. */
	bool patient = object->kind != OBJECT_BLOCKS;

	for (;;) {
		struct page *page = radix_get(&object->pages, index);

		if (fetch == FETCH_READ && index >= object_end(object))
			return -ENODEV;
		if (page && page_is_resident(page) && !page->busy) {
			readahead_note_use(object, page);
			*found = page;
			return 0;
		}
		if (!patient)
			reclaim_without_waiting();
		else if (reclaim_wait())
			return -EINTR;

		int error = bring_in(object, index, fetch);

		if (error && !(error == -ENOMEM && patient))
			return error;
	}
}

void object_drop(struct object *object, pageno_t first, pageno_t end)
{
	struct page *page;

	radix_for_each(page, &object->pages, first, end) {
		radix_remove(&object->pages, first);
		page_put(page);
	}
}

int object_share(struct object *to, pageno_t to_first, struct object *from, pageno_t first,
		 size_t count)
{
	for (pageno_t index = first; !reclaim_wait(); index++) {
		struct page *page = radix_next(&from->pages, &index, RADIX_ANY);

		if (!page || index >= first + count)
			return 0;
		if (!radix_set(&to->pages, to_first + (index - first), page))
			break;
		page->references++;
	}
	return -ENOMEM;
}
