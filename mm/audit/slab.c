/* A slab's free objects must still be poisoned, and with its live ones they must fill it. */
#include "mm/slab.h"

void slab_audit(const struct slab_cache *cache)
{
	size_t capacity = (PAGE_SIZE - sizeof(struct slab)) / cache->size;

	list_for_each(slab, &cache->partial, struct slab, link) {
		size_t count = slab->live;

		for (struct free_object *object = slab->free; object; object = object->next) {
			EXPECT((uintptr_t)object - (uintptr_t)slab < PAGE_SIZE &&
				       count++ < capacity,
			       "the free list of the %s slab at %p is broken", cache->name, slab);
			for (size_t i = 0; i < cache->size - sizeof *object; i++)
				EXPECT(object->poison[i] == SLAB_POISON,
				       "the %s at %p changed while free", cache->name, object);
		}
		EXPECT(count == capacity, "the %s slab at %p lost an object", cache->name, slab);
	}
}

/* A live object seldom looks poisoned, so the list is seldom searched. */
bool slab_is_free(const struct slab *slab, const struct free_object *object)
{
	if (object->poison[0] != SLAB_POISON)
		return false;
	for (const struct free_object *other = slab->free; other; other = other->next)
		if (other == object)
			return true;
	return false;
}
