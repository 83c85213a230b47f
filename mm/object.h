/*
 * Memory objects: a file, or a stretch of anonymous memory, as a tree of pages by index.
 *
 * The trees of the files are the page cache.  `read`, `write` and faults all get their pages from
 * object_fetch(), so they cannot disagree.
 */
#pragma once

#include "mm/cache/disabling.h"
#include "mm/page.h"
#include "mm/radix.h"
#include "mm/readahead.h"

struct object {
	struct list all;    /* on `objects` */
	struct radix pages; /* a file's dirty pages are tagged */
	uint64_t size;      /* bytes */
	uint32_t id;        /* the server's name for it, or 0 */
	enum object_kind kind;
	uint32_t block_size;
	uint32_t areas;       /* that use it.  With no areas and no id, its tree is emptied */
	uint32_t descriptors; /* pages that name it as their maker, and so keep it allocated */
	pageno_t last_copied; /* by read or write */
	bool write_failed;
	struct readahead readahead;
	struct history history;
};

extern struct list objects;

enum fetch {
	FETCH_READ,
	FETCH_WRITE,     /* may lie past the end */
	FETCH_OVERWRITE, /* the caller will replace all of it before sleeping, so skip any read */
};

static inline bool page_is_anonymous(const struct page *page)
{
	return page->object->kind == OBJECT_ANONYMOUS;
}

/* The index of the first page that lies wholly past the end. */
static inline pageno_t object_end(const struct object *object)
{
	return MIN(DIVIDE_UP(object->size, PAGE_SIZE), NO_PAGE);
}

/* An empty anonymous object with one reference, or NULL.  These are the references of areas. */
struct object *object_create(uint64_t size);
struct object *object_get(struct object *object);
void object_put(struct object *object);
void object_free_if_unused(struct object *object);

/* The objects that the server makes and names.  Publishing may sleep. */
int object_publish(uint32_t id, enum object_kind kind, uint32_t block_size, uint64_t size);
struct object *object_find(uint32_t id);
void object_unpublish(struct object *object);

/* Find a page and make it resident.  May sleep, but not once the page is there. */
int object_fetch(struct object *object, pageno_t index, enum fetch fetch, struct page **found);

/* Remove pages from the tree, wherever their data is, without reading or waiting for them. */
void object_drop(struct object *object, pageno_t first, pageno_t end);

/* Put the same pages in a second tree, from `to_first`: all that fork does.  May sleep. */
int object_share(struct object *to, pageno_t to_first, struct object *from, pageno_t first,
		 size_t count);
