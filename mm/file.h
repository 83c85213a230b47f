/*
 * Pages that belong on the root disk.  Everything here may sleep.
 *
 * Only the server knows where a file's blocks are.  It is asked when a page is read, and when a
 * page with holes is about to become dirty, and its answer stays in the page's descriptor.  So
 * writing a page back never needs the server, and reclaim never waits for it.
 */
#pragma once

#include "mm/object.h"

#define MAPPED_WRITE PAGE_SIZE /* a `start` that means anywhere, through a mapping */

static inline size_t file_blocks_per_page(const struct object *object)
{
	return object->kind == OBJECT_BLOCKS ? 1 : PAGE_SIZE / object->block_size;
}

/* In file_read.c.  Read a missing page and its likely neighbours; the caller must look again. */
int file_read(struct object *object, pageno_t index, enum fetch fetch);

/* Queue the disk transfer of a page's blocks, to or from `bytes`. */
void file_add_blocks(const struct page *page, uint8_t *bytes);

/* In file_write.c.  Fetch a page and make it dirty, to write `size` bytes at `start` in it. */
int file_fetch_to_write(struct object *object, pageno_t index, size_t start, size_t size,
			struct page **found);

/* Write a dirty page and the dirty ones that follow it.  The caller holds the disks. */
void file_write_cluster(struct page *first);

bool file_needs_sync(const struct object *object);
int file_sync(struct object *object);

/* In file_resize.c.  Zero the last page from the end of the object on, as that end moves. */
int file_clear_tail(struct object *object);
int file_resize(struct object *object, uint64_t size);

/* Unmap and drop pages once no I/O touches them, so that another file may have their blocks. */
void file_discard(struct object *object, pageno_t first, pageno_t end);
