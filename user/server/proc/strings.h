/*
 * A list of strings on its way to a new program, each with its NUL.
 *
 * Arguments can run to megabytes and the server's memory is pinned, so all but the last few hundred
 * bytes are kept in an anonymous object, which can be paged out.  All zeros is an empty list.
 */
#pragma once

#include "kernel/lib/base.h"

#define STRINGS_TAIL_SIZE 1024

struct strings {
	uint32_t count, size;
	uint32_t object,
		stored; /* the first `stored` bytes are in the object, the rest in `tail` */
	char tail[STRINGS_TAIL_SIZE];
};

/* All of these may sleep. */

/* Add bytes; each NUL among them ends a string.  0 or an error. */
int strings_append(struct strings *strings, const char *bytes, size_t size);

/* Add a NULL-terminated array of the caller's strings.  -E2BIG once `size` passes `limit`. */
int strings_copy_in(struct strings *strings, vaddr_t array, uint32_t limit);

/* Read up to `size` bytes.  Returns how many, or an error. */
int strings_read(const struct strings *strings, uint32_t offset, char *bytes, size_t size);

/* Copy as much as fits of the string at `offset`, and return the offset of the next. */
uint32_t strings_get(const struct strings *strings, uint32_t offset, char *string, size_t capacity);

void strings_free(struct strings *strings);
