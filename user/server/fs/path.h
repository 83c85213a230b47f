/*
 * Following a path, a name at a time.
 *
 * A walk stops before the last name, because each call has its own plans for that one.  It takes
 * no lock while the names are remembered.  Everything here may sleep.
 */
#pragma once

#include "user/server/fs/node.h"

struct walk {
	struct node *directory; /* held */
	const char *name;       /* the last one; "" stands for `directory` itself */
	bool wants_directory;   /* a slash follows it */
	char *text, *rest;      /* the path, on the heap, and the part of it that is still ahead */
	uint32_t links;         /* followed so far */
};

/* Copy a path from the caller's memory to the heap. */
int path_copy_in(vaddr_t address, char **path);

/*
 * Walk up to the last name.  `start` is a descriptor or AT_FDCWD, and the flag that matters is
 * AT_EMPTY_PATH.  Call walk_end() afterwards, even after an error.
 */
int walk_begin(struct walk *walk, int start, vaddr_t path, uint32_t flags);
int walk_begin_in_server(struct walk *walk, int start, const char *path, uint32_t flags);
void walk_end(struct walk *walk);

/* False for "", "." and "..", which can be neither made nor removed. */
bool walk_has_name(const struct walk *walk);

/*
 * Give a reference to what the last name means.  If `follow` is set and that is a symbolic link,
 * walk on; after -ENOENT, the walk is at the name that is missing.
 */
int walk_finish(struct walk *walk, bool follow, struct node **result);

/* A whole walk, heeding AT_EMPTY_PATH and AT_SYMLINK_NOFOLLOW. */
int path_find(int start, vaddr_t path, uint32_t flags, struct node **node);

/* A symbolic link's target, on the heap. */
int path_read_link(struct node *link, char **target);
