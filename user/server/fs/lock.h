/*
 * Advisory locks on ranges of a file's bytes.
 *
 * The three kinds differ in who owns a lock.  fcntl's classic locks belong to a process, and its
 * F_OFD_ locks to an open file.  flock's belong to an open file too, cover all of it, and never
 * conflict with the other two.
 */
#pragma once

#include "user/server/fs/node.h"

#define LOCK_END INT64_MAX /* as `last`: however far the file grows */

struct lock {
	struct list link;
	const struct node *node;
	const void *owner; /* a struct fs_context or a struct file */
	int pid;           /* -1 if the owner is a file */
	int type;          /* F_RDLCK, F_WRLCK or F_UNLCK */
	bool is_flock;
	int64_t first, last;
};

/* Someone else's lock that stands in the way of `wanted`, or NULL. */
const struct lock *lock_find_conflict(const struct lock *wanted);

/* Give a range of the owner's a new type.  Without `wait`, -EAGAIN on a conflict.  May sleep. */
int lock_set(const struct lock *wanted, bool wait);

void lock_drop_all(const struct node *node, const void *owner);
