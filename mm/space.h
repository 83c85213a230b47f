/*
 * Address spaces: a sorted list of areas, and page tables that merely cache what the areas say.
 *
 * An area has up to two objects.  Its `backing` is a file or shared memory.  Its `private` object
 * holds this process's own pages, by virtual page number, and hides the backing wherever it has
 * one.
 *
 *                        backing   private
 *     heap, stack           -        yes
 *     a program's data     file      yes
 *     MAP_SHARED           yes        -
 *
 * Only its own process changes a space, so its areas stay as they are while that process sleeps.
 */
#pragma once

#include "mm/object.h"
#include "mm/pagetable.h"

#define MAX_AREAS 16384

struct area {
	struct list link;
	vaddr_t start, end;
	uint32_t protection, flags; /* PROT_ and MAP_ bits */
	bool read_only;             /* mprotect may not make it writable */
	struct object *backing, *private;
	pageno_t shift; /* add to a virtual page number to get the index in `backing` */
};

struct space {
	pte_t *directory;
	struct list areas;
	struct area *hint; /* where the last search ended */
	uint32_t area_count, resident;
	uint32_t users; /* more than one only during vfork */
};

#define page_number(address) ((pageno_t)(address) >> PAGE_SHIFT)

static inline pageno_t area_index(const struct area *area, vaddr_t address)
{
	return page_number(address) + area->shift;
}

/* These return NULL if memory is short.  Forking may sleep. */
struct space *space_create(void);
struct space *space_fork(struct space *parent);
struct space *space_get(struct space *space);
void space_put(struct space *space);

/* Fill in the size, and where the space's pages are. */
void space_survey(struct space *space, struct process_info *info);

/* ---- In area.c.  Nothing there sleeps. ---- */

/* The first area that ends above an address, and the one that contains it; or NULL. */
struct area *area_after(struct space *space, vaddr_t address);
struct area *area_at(struct space *space, vaddr_t address);

/* Add a copy of `model`, with references of its own, where nothing is mapped. */
struct area *area_insert(struct space *space, const struct area *model);

/* Make sure that no area straddles either address. */
int area_split(struct space *space, vaddr_t start, vaddr_t end);

/* Join an area with the neighbours that continue it.  Only `area` itself is sure to remain. */
void area_merge(struct space *space, struct area *area);

/* Unmap part of an area and drop its private pages there; remove all of it. */
void area_empty(struct space *space, struct area *area, vaddr_t start, vaddr_t end);
void area_remove(struct space *space, struct area *area);
