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
	uint32_t id;     /* any number that the tree likes, except 0, which is its root */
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

/* ---- For the rest of the file half ---- */

struct node;

/* Put /dev and /proc in the root directory, and take them out again. */
int tree_mount_all(void);
void tree_unmount_all(void);

/* The node of each in turn, and then NULL. */
struct node *tree_mounted(uint32_t index);

/* A new node for `name` in a tree's directory.  May sleep. */
int tree_lookup(struct node *directory, const char *name, struct node **child);

/* What stat shows for an entry and for its tree. */
uint32_t tree_inode_number(uint32_t id);
uint32_t tree_device(const struct tree *tree);

extern const struct tree device_tree;

/* NULL if no device has this number. */
const struct file_operations *device_find(uint32_t device);

/* Register /dev/null and its kin. */
void device_init(void);
