/*
 * Moving the end of a file.  Two rules hold throughout: the bytes past the end of its last page are
 * zeros, and no page remembers a block that the server is about to free.
 */
#include "mm/file.h"
#include "mm/rmap.h"

void file_discard(struct object *object, pageno_t first, pageno_t end)
{
	struct page *page;

	while ((page = radix_next(&object->pages, &first, RADIX_ANY)) && first < end) {
		if (page->busy) {
			page_wait();
			continue;
		}
		if (page->frame)
			rmap_unmap_all(page->frame);
		page_unlist(page);
		object_drop(object, first, first + 1);
	}
}

int file_clear_tail(struct object *object)
{
	size_t tail = object->size % PAGE_SIZE;
	struct page *page;
	int error = tail ? object_fetch(object, object->size / PAGE_SIZE, FETCH_WRITE, &page) : 0;

	if (!tail || error)
		return error;
	page_modify(page);
	memset(frame_bytes(page->frame) + tail, 0, PAGE_SIZE - tail);
	rmap_clear_flags(page->frame, PTE_WRITABLE); /* the next write may need more blocks */
	return 0;
}

/* The page in which the file now ends must forget the blocks that the server is about to free. */
static void forget_blocks_past_end(struct object *object)
{
	struct page *page;

	while ((page = radix_get(&object->pages, object->size / PAGE_SIZE)) && page->busy)
		page_wait();
	if (!page || object->kind != OBJECT_FILE)
		return;
	for (size_t i = DIVIDE_UP(object->size % PAGE_SIZE, object->block_size);
	     i < BLOCKS_PER_PAGE; i++)
		page->blocks[i] = NO_BLOCK;
}

int file_resize(struct object *object, uint64_t size)
{
	if (size > object->size) {
		int error = file_clear_tail(object);

		if (!error)
			object->size = size;
		return error;
	}
	object->size = size;
	file_discard(object, object_end(object), NO_PAGE);

	int error = file_clear_tail(object);

	forget_blocks_past_end(object);
	return error;
}
