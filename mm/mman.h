/*
 * Shaping an address space.  These only edit areas: pages arrive later, by faults, and memory is
 * never refused for lack of swap.  The server has checked the arguments, which are whole pages.
 * All but the last may sleep.
 */
#pragma once

#include "mm/space.h"

/* Returns the address. */
int mman_map(struct space *space, const struct map_request *request);
int mman_unmap(struct space *space, vaddr_t start, vaddr_t end);

/* For these, the range lies within one area. */
int mman_protect(struct space *space, vaddr_t start, vaddr_t end, uint32_t protection);
int mman_move(struct space *space, vaddr_t old, size_t old_length, vaddr_t start, size_t length);

/* The area at an address, stretching a stack down to it if need be; or NULL. */
struct area *mman_reach(struct space *space, vaddr_t address);
