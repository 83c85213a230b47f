/* A slab is one aligned frame, so rounding an object's address down finds its header. */
#include "mm/slab.h"

#include "mm/audit/audit.h"

static void push_free(const struct slab_cache *cache, struct slab *slab, struct free_object *object)
{
	object->next = slab->free;
	memset(object->poison, SLAB_POISON, cache->size - sizeof *object);
	slab->free = object;
}

static bool slab_create(struct slab_cache *cache)
{
	size_t count = (PAGE_SIZE - sizeof(struct slab)) / cache->size;

	EXPECT(count && cache->size > sizeof(struct free_object), "a slab cannot hold %s",
	       cache->name);

	struct slab *slab = frame_alloc_bytes(cache->use);

	if (!slab)
		return false;
	slab->free = NULL;
	slab->live = 0;
	while (count--)
		push_free(cache, slab, (void *)&slab->objects[count * cache->size]);
	list_append(&cache->partial, &slab->link);
	return true;
}

void *slab_alloc(struct slab_cache *cache)
{
	if (audit_fails_allocation() || (list_is_empty(&cache->partial) && !slab_create(cache)))
		return NULL;

	struct slab *slab = CONTAINER(cache->partial.next, struct slab, link);
	struct free_object *object = slab->free;

	slab->free = object->next;
	if (!slab->free)
		list_remove(&slab->link);
	slab->live++;
	cache->live++;
	return memset(object, 0, cache->size);
}

void slab_free(struct slab_cache *cache, void *object)
{
	struct slab *slab = (void *)((char *)object - (uintptr_t)object % PAGE_SIZE);

	EXPECT(!slab_is_free(slab, object), "the %s at %p was freed twice", cache->name, object);
	if (!slab->free)
		list_append(&cache->partial, &slab->link);
	push_free(cache, slab, object);
	cache->live--;
	if (--slab->live == 0) {
		list_remove(&slab->link);
		frame_free_bytes(slab);
	}
}
