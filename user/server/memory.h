/*
 * Linux's calls that shape an address space.  Their arguments, limits and errors are dealt with
 * here, so that ring 0 needs only to map, unmap, protect, empty and move.  All may sleep.
 */
#pragma once

#include "kernel/abi/server.h"

/* mmap, for a request whose object, if it has one, has been looked up.  See IS_ERROR(). */
int memory_map(const struct map_request *request);

int sys_brk(vaddr_t end);
int sys_munmap(vaddr_t start, size_t length);
int sys_mprotect(vaddr_t start, size_t length, uint32_t protection);
int sys_mremap(vaddr_t old, size_t old_length, size_t length, uint32_t flags, vaddr_t target);
int sys_madvise(vaddr_t start, size_t length, uint32_t advice);
int sys_set_thread_area(vaddr_t address);
