/* A file's pages becoming dirty, becoming clean again, and being cut off. */
#include "drivers/disk.h"
#include "kernel/ipc.h"
#include "mm/cache/cache.h"
#include "mm/file.h"
#include "mm/rmap.h"

/* How many of a page's bytes lie within the file. */
static size_t bytes_inside(const struct object *object, pageno_t index)
{
	uint64_t start = (uint64_t)index * PAGE_SIZE;

	return start < object->size ? MIN(object->size - start, PAGE_SIZE) : 0;
}

static bool has_blocks_up_to(const struct page *page, size_t end)
{
	for (size_t i = 0; i * page->object->block_size < end; i++)
		if (page->blocks[i] == NO_BLOCK)
			return false;
	return true;
}

/* Have the server fill a page's holes.  -EAGAIN if the page was cut off meanwhile. */
static int allocate_blocks(struct page *page)
{
	struct block_map map = { .object = page->object->id, .first = page->index, .count = 1 };

	memcpy(map.blocks[0], page->blocks, sizeof page->blocks);
	page_pin(page);

	int error = ipc_call(MESSAGE_DIRTY, &map, sizeof map);

	/* New blocks hold another file's old data, so the page must be written even on failure. */
	if (page->references)
		memcpy(page->blocks, map.blocks[0], sizeof page->blocks);
	return page_modify_and_unpin(page) ? error : -EAGAIN;
}

int file_fetch_to_write(struct object *object, pageno_t index, size_t start, size_t size,
			struct page **found)
{
	bool mapped = start == MAPPED_WRITE;
	bool whole =
		!start && size >= (object->kind == OBJECT_BLOCKS ? object->block_size : PAGE_SIZE);
	enum fetch fetch = mapped ? FETCH_READ : whole ? FETCH_OVERWRITE : FETCH_WRITE;
	int error;

	do {
		error = object_fetch(object, index, fetch, found);
		if (error)
			return error;

		size_t end = mapped ? bytes_inside(object, index) : start + size;

		/* The server also wants to hear of a mapped write, to set the file's time. */
		if (object->kind == OBJECT_FILE &&
		    (!has_blocks_up_to(*found, end) || (mapped && !(*found)->dirty)))
			error = allocate_blocks(*found);
		else
			page_modify(*found);
	} while (error == -EAGAIN);
	return error;
}

void file_write_cluster(struct page *first)
{
	struct object *object = first->object;
	struct page *pages[CLUSTER_PAGES];
	size_t count = 0;

	/* Write copies, so that a compressed page is written without needing a frame. */
	for (struct page *page = first; count < CLUSTER_PAGES && page && page->dirty;
	     page = radix_get(&object->pages, first->index + count)) {
		page_begin_io(page);
		cache_copy_out(page, disk_buffer[count]);
		pages[count++] = page;
	}
	disk_begin(DISK_ROOT, true);
	for (size_t i = 0; i < count; i++)
		file_add_blocks(pages[i], disk_buffer[i]);

	/*
	 * Keeping pages that cannot be written would stop reclaim.  The next sync
	 * reports the loss.
	 */
	if (disk_end())
		object->write_failed = true;
	counters.file_pages_out += count;
	current->usage.pages_written += count;
	for (size_t i = 0; i < count; i++) {
		pages[i]->dirty = false;
		trace_page(pages[i], TRACE_WRITTEN);
		if (pages[i]->references)
			radix_tag(&object->pages, pages[i]->index, false);
		page_end_io(pages[i], !page_is_resident(pages[i]) && !pages[i]->list);
	}
}

bool file_needs_sync(const struct object *object)
{
	pageno_t index = 0;

	return object->write_failed || radix_next(&object->pages, &index, RADIX_TAGGED);
}

int file_sync(struct object *object)
{
	bool more = file_needs_sync(object);

	/*
	 * Pages are written only by the holder of the disks, so none that we find is
	 * half written.
	 */
	object_get(object);
	for (pageno_t index = 0; more; index++) {
		disk_acquire();

		struct page *page = radix_next(&object->pages, &index, RADIX_TAGGED);

		more = page;
		if (page)
			file_write_cluster(page);
		disk_release();
	}

	int error = object->write_failed ? -EIO : 0;

	object->write_failed = false;
	object_put(object);
	return error;
}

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
