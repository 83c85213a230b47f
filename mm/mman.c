/* Each call checks its arguments, splits areas at the ends of its range, and merges what it can. */
#include "mm/mman.h"

#include "kernel/abi/linux.h"
#include "kernel/process.h"
#include "mm/reclaim.h"
#include "mm/rmap.h"

#define STACK_GUARD (64 * KIB)  /* a stack stops this far short of the area below it */
#define STACK_ROOM  (128 * MIB) /* the least that mappings leave free for it */
#define NO_LIMIT    UINT32_MAX
#define PROT_ALL    (PROT_READ | PROT_WRITE | PROT_EXEC)

/* A bit for MADV_DONTNEED, and for each kind of advice that is only a hint. */
#define KNOWN_ADVICE 0x33f11fu

/* Rounded up to whole pages; 0 if that overflows. */
#define whole_pages(length) ROUND_UP((size_t)(length), PAGE_SIZE)

static bool is_user_range(vaddr_t start, size_t length)
{
	return length <= USER_END && start <= USER_END - length;
}

static bool is_free(struct space *space, vaddr_t start, size_t length)
{
	struct area *area = area_after(space, start);

	return is_user_range(start, length) && (!area || area->start >= start + length);
}

/* The hint if that is free, or else the highest gap that leaves room for the stack; or 0. */
static vaddr_t find_gap(struct space *space, vaddr_t hint, size_t length)
{
	vaddr_t end = USER_END -
		      whole_pages(MIN(MAX(current->config.stack_limit, STACK_ROOM), 1024 * MIB));

	if (hint >= USER_START && is_free(space, hint, length))
		return hint;
	for (struct list *link = space->areas.prev; link != &space->areas; link = link->prev) {
		struct area *area = CONTAINER(link, struct area, link);

		if (area->end < end && end - area->end >= length)
			break;
		end = MIN(end, area->start);
	}
	return end - USER_START >= length ? end - length : 0;
}

static bool is_data(const struct area *area)
{
	return !(area->flags & (MAP_SHARED | MAP_GROWSDOWN)) && (area->protection & PROT_WRITE);
}

static bool within_limits(struct space *space, const struct area *like, size_t more)
{
	uint64_t total = more, data = more;

	if ((current->config.space_limit & current->config.data_limit) == NO_LIMIT)
		return true;
	list_for_each(area, &space->areas, struct area, link) {
		total += area->end - area->start;
		data += is_data(area) ? area->end - area->start : 0;
	}
	return total <= current->config.space_limit &&
	       (!is_data(like) || data <= current->config.data_limit);
}

int mman_unmap(struct space *space, vaddr_t start, size_t length)
{
	vaddr_t end = start + whole_pages(length);

	if (start % PAGE_SIZE || !length || !is_user_range(start, length))
		return -EINVAL;
	/* Giving memory back should not have to wait for memory, so try without first. */
	if (area_split(space, start, end) && (reclaim_wait() || area_split(space, start, end)))
		return -ENOMEM;
	for (struct area *area; (area = area_after(space, start)) && area->start < end;)
		area_remove(space, area);
	return 0;
}

/* A private area joins the private object of a neighbour on the same backing, or starts one. */
static struct object *private_object_for(struct space *space, const struct area *model)
{
	struct area *neighbours[] = { area_at(space, model->start - 1),
				      area_at(space, model->end) };

	for (size_t i = 0; i < LENGTH(neighbours); i++)
		if (neighbours[i] && neighbours[i]->private &&
		    neighbours[i]->backing == model->backing)
			return object_get(neighbours[i]->private);
	return object_create(USER_END);
}

/* Put an area like `model` at a free address, with the backing's page `first` at its start. */
static struct area *place(struct space *space, struct area model, vaddr_t start, size_t length,
			  pageno_t first)
{
	model.start = start;
	model.end = start + length;
	model.shift = first - page_number(start);
	model.private = model.flags & MAP_SHARED ? NULL : private_object_for(space, &model);

	struct area *area =
		model.private || (model.flags & MAP_SHARED) ? area_insert(space, &model) : NULL;

	object_put(model.private);
	if (area)
		area_merge(space, area);
	return area;
}

static int check_fixed(struct space *space, vaddr_t start, size_t length, uint32_t flags)
{
	if (!is_user_range(start, length))
		return -ENOMEM;
	if (start % PAGE_SIZE)
		return -EINVAL;
	if (start < USER_START)
		return -EPERM;
	return (flags & MAP_FIXED_NOREPLACE) && !is_free(space, start, length) ? -EEXIST : 0;
}

int mman_map(struct space *space, const struct map_request *request, struct object *object)
{
	struct area model = { .protection = request->protection & PROT_ALL,
			      .read_only = request->read_only };
	size_t length = whole_pages(request->length);
	vaddr_t start = request->address;
	bool shared = request->flags & MAP_SHARED;

	if (!request->length || !(request->flags & (MAP_SHARED | MAP_PRIVATE)))
		return -EINVAL;
	if (!length || reclaim_wait())
		return -ENOMEM;
	if (request->flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) {
		int error = check_fixed(space, start, length, request->flags)
				    ?: mman_unmap(space, start, length);

		if (error)
			return error;
	} else {
		start = find_gap(space, ROUND_DOWN(start, PAGE_SIZE), length);
	}

	model.flags = (shared ? MAP_SHARED : MAP_PRIVATE) |
		      (object ? 0 : request->flags & (MAP_ANONYMOUS | MAP_GROWSDOWN));
	model.backing = shared && !object ? object_create(length) : object_get(object);

	bool placed = start && (model.backing || !shared) && within_limits(space, &model, length) &&
		      place(space, model, start, length, object ? request->first : 0);

	object_put(model.backing);
	return placed ? (int)start : -ENOMEM;
}

int mman_protect(struct space *space, vaddr_t start, size_t length, uint32_t protection)
{
	struct area *area = area_at(space, start);
	vaddr_t end = start + whole_pages(length);

	if (start % PAGE_SIZE || (protection & ~(PROT_ALL | PROT_GROWSDOWN)))
		return -EINVAL;
	if (length && !is_user_range(start, length))
		return -ENOMEM;
	if (area && (protection & PROT_GROWSDOWN)) {
		if (!(area->flags & MAP_GROWSDOWN))
			return -EINVAL;
		start = area->start;
	}
	while (start < end) {
		area = area_at(space, start);
		if (area && area->read_only && (protection & PROT_WRITE))
			return -EACCES;
		if (!area || reclaim_wait() || area_split(space, start, MIN(end, area->end)))
			return -ENOMEM;

		/* Rights are taken from the page tables now, and given back by faults. */
		area = area_at(space, start);
		area->protection = protection & PROT_ALL;
		if (area->protection == PROT_NONE)
			rmap_unmap_range(space, area->start, area->end);
		else if (!(protection & PROT_WRITE))
			rmap_protect_range(space, area->start, area->end);
		start = area->end;
		area_merge(space, area);
	}
	return 0;
}

/* Moving is forking within one space: share the pages with a new area, then unmap the old. */
static int move(struct space *space, vaddr_t old, size_t old_length, vaddr_t start, size_t length)
{
	const struct area source = *area_at(space, old);
	struct area *area = place(space, source, start, length, area_index(&source, old));
	int error = area ? 0 : -ENOMEM;

	if (area && source.private)
		error = object_share(area->private, page_number(start), source.private,
				     page_number(old), page_number(old + MIN(old_length, length)));
	if (!error && old_length)
		error = mman_unmap(space, old, old_length);
	if (error && area)
		mman_unmap(space, start, length);
	return error ?: (int)start;
}

int mman_remap(struct space *space, vaddr_t old, size_t old_length, size_t length, uint32_t flags,
	       vaddr_t target)
{
	struct area *area = area_at(space, old);

	old_length = whole_pages(old_length);
	length = whole_pages(length);
	if (old % PAGE_SIZE || !length || (flags & ~(MREMAP_MAYMOVE | MREMAP_FIXED)) ||
	    flags == MREMAP_FIXED)
		return -EINVAL;
	if ((flags & MREMAP_FIXED) && (check_fixed(space, target, length, 0) ||
				       (target < old + old_length && old < target + length)))
		return -EINVAL;
	if (area && !(flags & MREMAP_FIXED) && length <= old_length)
		return (length < old_length ? mman_unmap(space, old + length, old_length - length)
					    : 0)
			       ?: (int)old;
	if (!area || MIN(old_length, length) > area->end - old)
		return -EFAULT;
	if (!old_length && (area->private || ((flags & MREMAP_FIXED) && old - target < length)))
		return -EINVAL;
	if (reclaim_wait() || !within_limits(space, area, length - MIN(old_length, length)))
		return -ENOMEM;

	if (flags & MREMAP_FIXED)
		return mman_unmap(space, target, length)
			       ?: move(space, old, old_length, target, length);
	if (is_free(space, old + old_length, length - old_length)) {
		area->end = old + length;
		area_merge(space, area);
		return old;
	}
	target = flags & MREMAP_MAYMOVE ? find_gap(space, 0, length) : 0;
	return target ? move(space, old, old_length, target, length) : -ENOMEM;
}

int mman_advise(struct space *space, vaddr_t start, size_t length, int advice)
{
	vaddr_t end = start + whole_pages(length);
	int error = 0;

	/* Advice that would change what a program sees is either obeyed or refused. */
	if (start % PAGE_SIZE || end < start || (length && end == start) ||
	    (unsigned)advice >= 32 || !(KNOWN_ADVICE >> advice & 1))
		return -EINVAL;
	for (struct area *area; start < end; start = area->end) {
		area = area_after(space, start);
		if (!area || area->start >= end)
			return -ENOMEM;
		if (area->start > start)
			error = -ENOMEM;
		if (advice == MADV_DONTNEED)
			area_empty(space, area, MAX(start, area->start), MIN(end, area->end));
	}
	return error;
}

vaddr_t mman_brk(struct space *space, vaddr_t end)
{
	struct area heap = { .protection = PROT_READ | PROT_WRITE,
			     .flags = MAP_PRIVATE | MAP_ANONYMOUS };
	vaddr_t old = whole_pages(space->heap_end), new = whole_pages(end);

	if (end < space->heap_start || end > USER_END || (new > old &&reclaim_wait()))
		return space->heap_end;
	if (new < old && mman_unmap(space, new, old - new))
		return space->heap_end;
	if (new > old &&
	    !(is_free(space, old, new - old + PAGE_SIZE) &&
	      within_limits(space, &heap, new - old) && place(space, heap, old, new - old, 0)))
		return space->heap_end;
	return space->heap_end = end;
}

struct area *mman_reach(struct space *space, vaddr_t address)
{
	struct area *area = area_after(space, address);
	vaddr_t start = ROUND_DOWN(address, PAGE_SIZE);

	if (!area || area->start <= address)
		return area;
	if (!(area->flags & MAP_GROWSDOWN) || area->end - start > current->config.stack_limit)
		return NULL;
	if (start < USER_START + STACK_GUARD || !is_free(space, start - STACK_GUARD, STACK_GUARD) ||
	    !within_limits(space, area, area->start - start))
		return NULL;
	area->start = start;
	return area;
}
