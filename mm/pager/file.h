/*
 * Pages that belong on the root disk: those of files, and of the file system's own metadata.
 *
 * Only the server knows where a file's blocks are.  It is asked when a page is read, and when a
 * page with holes is about to become dirty, and its answer stays in the page's descriptor.  So
 * writing a page back never needs the server, and reclaim never waits for it.
 *
 * A *hole* is a part of a file that has no block yet, and reads as zeros.
 */
#pragma once

#include "mm/page/object.h"

extern struct pager file_pager;

/* ---- In file_blocks.c ---- */

/* How to send the server a message, and wait for its reply.  Set by kernel_main(). */
extern int (*file_ask_server)(enum message message, void *body, size_t size);

size_t file_bytes_inside(const struct page *page); /* that lie before the end of its file */
size_t file_count_holes(const struct page *page);
size_t file_blocks_per_page(const struct object *object);

/* Add a page's blocks to the disk request, to be moved to or from `bytes`. */
void file_add_blocks(const struct page *page, uint8_t *bytes);

/* ---- The rest may sleep, so the caller must see to it that the object stays. ---- */

/* In file_read.c.  Read a missing page and its likely neighbours; the caller must look again. */
int file_read(struct object *object, pageno_t index, enum fetch fetch);

/* Read busy pages' blocks into their frames.  Some of the pages may be NULL. */
int file_read_pages(struct page **pages, size_t count);

/* In file_dirty.c.  Fetch a page and make it dirty: to write `size` bytes at `start` in it, or to
 * map it for writing.  These accept an anonymous object too. */
int file_fetch_to_write(struct object *object, pageno_t index, size_t start, size_t size,
			struct page **found);
int file_fetch_to_map_writable(struct object *object, pageno_t index, struct page **found);

/* In file_write.c.  Write a dirty page and the dirty ones after it.  The caller holds the disks. */
void file_write_cluster(struct page *first);

/* Write all the dirty pages.  -EIO if any write has failed since the last time. */
int file_sync(struct object *object);
bool file_needs_sync(const struct object *object);

/* In file_resize.c.  Set the size. */
int file_resize(struct object *object, uint64_t size);

/* Zero the part of the last page that lies past the end.  Call it before the file grows. */
int file_clear_tail(struct object *object);

/* Unmap and drop pages once no I/O touches them, so that another file may have their blocks. */
void file_discard(struct object *object, pageno_t first, pageno_t end);
