/* Each change splits areas at the ends of its range, and afterwards merges what it can. */
#include "mm/mman.h"

#include "kernel/process.h"
#include "mm/reclaim.h"
#include "mm/rmap.h"

#define STACK_GUARD      (64 * KIB)  /* a stack stops this far short of the area below it */
#define LEAST_STACK_ROOM (128 * MIB) /* that mappings leave free for it */
#define MOST_STACK_ROOM  (1024 * MIB)

static bool is_free(struct space *space, vaddr_t start, size_t length)
{
	struct area *area = area_after(space, start);

	return start >= USER_START && start <= USER_END - length &&
	       (!area || area->start >= start + length);
}

/* The highest gap that leaves room for the stack, or 0. */
static vaddr_t find_gap(struct space *space, size_t length)
{
	size_t room = MIN(MAX(current->config.stack_limit, LEAST_STACK_ROOM), MOST_STACK_ROOM);
	vaddr_t end = USER_END - ROUND_UP(room, PAGE_SIZE);

	for (struct list *link = space->areas.prev; link != &space->areas; link = link->prev) {
		struct area *area = CONTAINER(link, struct area, link);

		if (area->end < end && end - area->end >= length)
			break;
		end = MIN(end, area->start);
	}
	return end - USER_START >= length ? end - length : 0;
}

/* A private area joins the private object of a neighbour on the same backing, or starts one. */
static struct object *private_object_for(struct space *space, const struct area *model)
{
	struct area *sides[] = { area_at(space, model->start - 1), area_at(space, model->end) };

	for (size_t i = 0; i < LENGTH(sides); i++)
		if (sides[i] && sides[i]->private && sides[i]->backing == model->backing)
			return object_get(sides[i]->private);
	return object_create(USER_END);
}

/* Put an area like `model` at a free address, with the backing's page `first` at its start. */
static struct area *place(struct space *space, struct area model, vaddr_t start, size_t length,
			  pageno_t first)
{
	bool shared = model.flags & MAP_SHARED;

	model.start = start;
	model.end = start + length;
	model.shift = first - page_number(start);
	model.private = shared ? NULL : private_object_for(space, &model);

	if (shared ? !model.backing : !model.private)
		return NULL;

	struct area *area = area_insert(space, &model);

	object_put(model.private);
	if (area)
		area_merge(space, area);
	return area;
}

int mman_map(struct space *space, const struct map_request *request)
{
	struct area model = { .protection = request->protection, .read_only = request->read_only };
	vaddr_t start = request->address;
	size_t length = request->length;
	bool fixed = request->flags & MAP_FIXED;

	if (reclaim_wait() || (fixed && mman_unmap(space, start, start + length)))
		return -ENOMEM;
	if (!is_free(space, start, length))
		start = find_gap(space, length);
	model.flags = request->flags & ~MAP_FIXED;
	if (!(model.flags & MAP_ANONYMOUS))
		model.backing = object_get(object_find(request->object));
	else if (model.flags & MAP_SHARED)
		model.backing = object_create(length);

	bool placed = start && place(space, model, start, length, request->first);

	object_put(model.backing);
	return placed ? (int)start : -ENOMEM;
}

int mman_unmap(struct space *space, vaddr_t start, vaddr_t end)
{
	/* Giving memory back should not have to wait for memory, so try without first. */
	if (area_split(space, start, end) && (reclaim_wait() || area_split(space, start, end)))
		return -ENOMEM;
	for (struct area *area; (area = area_after(space, start)) && area->start < end;)
		area_remove(space, area);
	return 0;
}

int mman_protect(struct space *space, vaddr_t start, vaddr_t end, uint32_t protection)
{
	if (reclaim_wait() || area_split(space, start, end))
		return -ENOMEM;

	/* Rights are taken from the page tables now, and given back by faults. */
	if (protection == PROT_NONE)
		rmap_unmap_range(space, start, end);
	else if (!(protection & PROT_WRITE))
		rmap_protect_range(space, start, end);
	area_at(space, start)->protection = protection;
	area_merge(space, area_at(space, start));
	return 0;
}

/* Moving is forking within one space: share the pages with a new area, then unmap the old. */
int mman_move(struct space *space, vaddr_t old, size_t old_length, vaddr_t start, size_t length)
{
	const struct area source = *area_at(space, old);
	size_t kept = start == old ? old_length : 0; /* growing in place only adds to the end */
	pageno_t first = area_index(&source, old + kept),
		 count = page_number(MIN(old_length, length));

	start = reclaim_wait() ? 0 : start ?: find_gap(space, length);

	struct area *area = start ? place(space, source, start + kept, length - kept, first) : NULL;
	int error = area ? 0 : -ENOMEM;

	if (error || start == old || !old_length)
		return error ?: (int)start;
	rmap_protect_range(space, old, old + old_length); /* a shared page is never writable */
	if (source.private)
		error = object_share(area->private, page_number(start), source.private,
				     page_number(old), count);
	error = error ?: mman_unmap(space, old, old + old_length);
	if (error)
		mman_unmap(space, start, start + length);
	return error ?: (int)start;
}

struct area *mman_reach(struct space *space, vaddr_t address)
{
	/* Lab: demand */
	struct area *area = area_after(space, address);
	vaddr_t start = ROUND_DOWN(address, PAGE_SIZE);

	if (!area || area->start <= address)
		return area;
	if (!(area->flags & MAP_GROWSDOWN) || area->end - start > current->config.stack_limit ||
	    !is_free(space, start - STACK_GUARD, STACK_GUARD))
		return NULL;
	area->start = start;
	return area;
}
