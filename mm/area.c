/*
 * The list of areas.  Private objects are indexed by address, so the halves of a split area go on
 * sharing one, and neither splitting nor merging has to touch a page.
 */
#include "mm/rmap.h"

SLAB_CACHE(area_slabs, struct area, FRAME_KERNEL);

static struct area *area_of(struct space *space, struct list *link)
{
	return link == &space->areas ? NULL : CONTAINER(link, struct area, link);
}

struct area *area_after(struct space *space, vaddr_t address)
{
	struct area *area = space->hint ?: area_of(space, space->areas.next), *before;

	while (area && (before = area_of(space, area->link.prev)) && before->end > address)
		area = before;
	while (area && area->end <= address)
		area = area_of(space, area->link.next);
	space->hint = area ?: area_of(space, space->areas.prev);
	return area;
}

struct area *area_at(struct space *space, vaddr_t address)
{
	struct area *area = area_after(space, address);

	return area && area->start <= address ? area : NULL;
}

struct area *area_insert(struct space *space, const struct area *model)
{
	struct area *next = area_after(space, model->end);
	struct area *area = space->area_count < MAX_AREAS ? slab_alloc(&area_slabs) : NULL;

	if (!area)
		return NULL;
	*area = *model;
	object_get(area->backing);
	object_get(area->private);
	list_append(next ? &next->link : &space->areas, &area->link);
	space->area_count++;
	return area;
}

static void unlink_area(struct space *space, struct area *area)
{
	space->hint = area_of(space, area->link.next);
	space->area_count--;
	list_remove(&area->link);
	object_put(area->backing);
	object_put(area->private);
	slab_free(&area_slabs, area);
}

static int split_at(struct space *space, vaddr_t address)
{
	struct area *area = area_at(space, address);

	if (!area || area->start == address)
		return 0;

	struct area upper = *area;

	upper.start = address;
	if (!area_insert(space, &upper))
		return -ENOMEM;
	area->end = address;
	return 0;
}

int area_split(struct space *space, vaddr_t start, vaddr_t end)
{
	return split_at(space, start) ?: split_at(space, end);
}

static bool continues(const struct area *low, const struct area *high)
{
	return low && high && low->end == high->start && low->protection == high->protection &&
	       low->flags == high->flags && low->read_only == high->read_only &&
	       low->private == high->private && low->backing == high->backing &&
	       (!low->backing || low->shift == high->shift);
}

void area_merge(struct space *space, struct area *area)
{
	struct area *before = area_of(space, area->link.prev),
		    *after = area_of(space, area->link.next);

	if (continues(before, area)) {
		area->start = before->start;
		unlink_area(space, before);
	}
	if (continues(area, after)) {
		area->end = after->end;
		unlink_area(space, after);
	}
}

void area_empty(struct space *space, struct area *area, vaddr_t start, vaddr_t end)
{
	rmap_unmap_range(space, start, end);
	if (area->private)
		object_drop(area->private, page_number(start), page_number(end));
}

void area_remove(struct space *space, struct area *area)
{
	area_empty(space, area, area->start, area->end);
	unlink_area(space, area);
}
