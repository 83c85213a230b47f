/* The server keeps an object's name until its calls on it have returned, so none vanishes here. */
#include "kernel/objects.h"

#include "kernel/base/hooks.h"
#include "mm/pager/advice.h"
#include "mm/pager/anonymous.h"
#include "mm/pager/file.h"
#include "mm/reclaim/reclaim.h"
#include "mm/space/mman.h"
#include "mm/space/survey.h"
#include "mm/space/transfer.h"

int objects_create(uint32_t id, enum object_kind kind, uint32_t block_size, uint64_t size)
{
	struct pager *pager = kind == OBJECT_ANONYMOUS ? &anonymous_pager : &file_pager;

	reclaim_best_effort();

	struct object *object = object_create(pager, kind, size);

	if (!object)
		return -ENOMEM;
	object->block_size = block_size;

	int error = object_name(object, id);

	object_put(object); /* if it has a name now, that keeps it */
	return error;
}

int objects_release(uint32_t id)
{
	struct object *object = object_find(id);

	if (object->users == 0)
		file_discard(object, 0, NO_PAGE);
	object_unname(object);
	return 0;
}

int objects_resize(uint32_t id, uint64_t size)
{
	struct object *object = object_find(id);
	bool shrinks = size < object->size;
	int error = file_resize(object, size);

	if (shrinks && object->users > 0)
		mman_drop_copies(object);
	return error;
}

int objects_discard(uint32_t id, pageno_t index)
{
	file_discard(object_find(id), index, index + 1);
	return 0;
}

int objects_transfer(const struct transfer *request)
{
	return transfer_object(object_find(request->object), request);
}

int objects_sync(uint32_t id)
{
	/* The exception: a file may be closed while the system's own `sync` is writing it. */
	struct object *object = object_get(object_find(id));
	int error = file_sync(object);

	object_put(object);
	return error;
}

int objects_advise(uint32_t id, pageno_t first, pageno_t end, enum page_advice advice)
{
	struct object *object = object_get(object_find(id)); /* as for a sync */
	int error = advise_object(object, first, end, advice);

	if (object->kind == OBJECT_BLOCKS && advice == ADVICE_DROP_CLEAN && hooks.drop_copies)
		hooks.drop_copies();
	object_put(object);
	return error;
}

int objects_describe(uint32_t id, struct object_info *info, bool count_pages)
{
	const struct object *object = object_find(id);

	*info = (struct object_info){
		.size = object->size,
		.areas = object->users,
		.pages = object->descriptors,
		.dirty = file_needs_sync(object),
	};
	if (count_pages)
		survey_object(object, info);
	return 0;
}
