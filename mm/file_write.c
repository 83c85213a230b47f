/* A file's pages becoming dirty, and being written back. */
#include "drivers/disk.h"
#include "kernel/ipc.h"
#include "mm/cache/cache.h"
#include "mm/file.h"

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

	/* Keeping pages that cannot be written would stop reclaim.  A sync reports the loss. */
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

	/* Only the holder of the disks writes pages, so none that we find is half written. */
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
