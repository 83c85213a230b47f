/*
 * Linux's calls that shape an address space, with its arguments and its errors.  They only edit
 * areas: pages arrive later, by faults.  Memory is never refused for lack of swap.  All may sleep.
 */
#pragma once

#include "mm/space.h"

/* `object` is NULL for MAP_ANONYMOUS. */
int mman_map(struct space *space, const struct map_request *request, struct object *object);
int mman_unmap(struct space *space, vaddr_t start, size_t length);
int mman_protect(struct space *space, vaddr_t start, size_t length, uint32_t protection);
int mman_remap(struct space *space, vaddr_t old, size_t old_length, size_t length, uint32_t flags,
	       vaddr_t target);
int mman_advise(struct space *space, vaddr_t start, size_t length, int advice);
vaddr_t mman_brk(struct space *space, vaddr_t end);

/* The area at an address, stretching a stack down to it if need be; or NULL. */
struct area *mman_reach(struct space *space, vaddr_t address);
