/*
 * Whole address spaces.  Fork copies no data and no page tables: the child gets references to the
 * parent's private pages, and whichever of the two writes to one first makes itself a copy.
 */
#include "mm/space.h"

#include "mm/reclaim.h"
#include "mm/rmap.h"

SLAB_CACHE(space_slabs, struct space, FRAME_KERNEL);

struct space *space_create(void)
{
	struct space *space = slab_alloc(&space_slabs);

	if (!space)
		return NULL;
	space->directory = pagetable_create();
	if (!space->directory) {
		slab_free(&space_slabs, space);
		return NULL;
	}
	list_init(&space->areas);
	return space_get(space);
}

struct space *space_get(struct space *space)
{
	space->users++;
	return space;
}

void space_put(struct space *space)
{
	if (--space->users)
		return;
	list_for_each(area, &space->areas, struct area, link)
		area_remove(space, area);
	pagetable_destroy(space->directory);
	slab_free(&space_slabs, space);
}

static bool copy_area(struct space *child, struct space *parent, const struct area *area)
{
	/* Lab: cow */
	struct area *before = area_at(parent, area->start - 1), model = *area;
	pageno_t first = page_number(area->start), count = page_number(area->end) - first;

	if (!area->private)
		return area_insert(child, &model);

	/* Neighbours that share a private object in the parent do so in the child. */
	if (before && before->private == area->private)
		model.private = object_get(area_at(child, before->start)->private);
	else
		model.private = object_create(USER_END);

	/* Protect first: sharing may sleep, and a shared page is never writable. */
	rmap_protect_range(parent, area->start, area->end);

	bool copied = model.private && area_insert(child, &model) &&
		      !object_share(model.private, first, area->private, first, count);

	object_put(model.private);
	return copied;
}

struct space *space_fork(struct space *parent)
{
	struct space *child = reclaim_wait() ? NULL : space_create();

	if (!child)
		return NULL;

	list_for_each(area, &parent->areas, struct area, link) {
		if (reclaim_wait() || !copy_area(child, parent, area)) {
			space_put(child);
			return NULL;
		}
	}
	return child;
}

void space_survey(struct space *space, struct process_info *info)
{
	info->resident = space->resident;
	list_for_each(area, &space->areas, struct area, link) {
		struct object *object = area->private ?: area->backing;
		pageno_t index =
			area->private ? page_number(area->start) : area_index(area, area->start);
		pageno_t end = index + page_number(area->end - area->start);
		struct page *page;

		info->size += end - index;
		radix_for_each(page, &object->pages, index, end) {
			if (page->frame)
				info->resident += page_is_anonymous(page) && !page->frame->mappings;
			else if (page->fragment.place)
				info->compressed++;
			else
				info->swapped += page_is_anonymous(page) && page->swap.slot;
		}
	}
}
