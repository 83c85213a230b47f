/*
 * Files that are on no disk: /dev and /proc.
 *
 * A tree is little more than a function that lists a directory; looking a name up is listing until
 * it turns up.  Both trees cover whatever the root disk has under their names, and neither needs
 * it to have anything.
 */
#pragma once

#include "kernel/lib/format.h"
#include "user/server/fs/file.h"

#define TREE_NAME_SIZE 24

/* It reaches `list` zeroed. */
struct tree_entry {
	char name[TREE_NAME_SIZE];
	uint32_t id; /* any number that the tree likes, except 0, its root; also the inode number */
	uint32_t mode;   /* S_IFDIR, S_IFREG or S_IFLNK, and the permissions */
	uint32_t device; /* of an S_IFCHR */
	const struct file_operations *operations; /* of an S_IFREG */
	const struct tree *tree;                  /* if another tree takes over from here */
};

struct tree {
	/* Give the first entry at or after `*cursor`, which starts at 0, and move the cursor past
	 * it. False at the end.  "." and ".." are not the tree's business. */
	bool (*list)(uint32_t directory, uint32_t *cursor, struct tree_entry *entry);
	/* Append a symbolic link's target.  0 or an error.  May sleep. */
	int (*read_link)(uint32_t id, struct text *target);
};

/* Make `tree` appear as /proc. */
void tree_mount_proc(const struct tree *tree);

/* The id of the entry that `file` was opened from. */
uint32_t tree_file_id(const struct file *file);

/* /proc/PID/fd: list it as a directory whose `tree` is this and whose `id` is the pid. */
extern const struct tree descriptor_tree;

/* Add the character device /dev/NAME.  A node on the disk with its numbers leads to it too. */
void device_register(const char *name, uint32_t major, uint32_t minor,
		     const struct file_operations *operations);

/* The generator behind /dev/urandom: well mixed, but not fit for secrets. */
void random_fill(void *bytes, size_t size);
