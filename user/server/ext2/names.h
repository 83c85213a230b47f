/*
 * Giving files names and taking them away, with the link counts kept right.
 *
 * The caller has already looked the names up, and passes the one copy in memory of each inode.
 * A file whose last name goes is left for the caller to delete, since it may still be open.
 */
#pragma once

#include "user/server/ext2/inode.h"

struct name {
	struct inode *directory;
	const char *text;
	struct inode *file; /* what it names, or NULL */
};

/* What a new file is to be. */
struct blueprint {
	uint32_t mode;
	uint32_t device;    /* of a device */
	const char *target; /* of a symbolic link */
};

/* Make `file` in `directory`.  If `name` is NULL, it starts with no links. */
int names_create(struct inode *directory, const char *name, const struct blueprint *blueprint,
		 struct inode *file);

int names_link(struct inode *directory, const char *name, struct inode *file);

/* A directory must be empty. */
int names_unlink(const struct name *name);

/* Both must name different files, or `to` none.  A directory must not end up inside itself. */
int names_rename(const struct name *from, const struct name *to);
int names_exchange(const struct name *first, const struct name *second);

/* Copy a symbolic link's target: `link->size` bytes, with no NUL. */
int names_read_link(const struct inode *link, char *target);
