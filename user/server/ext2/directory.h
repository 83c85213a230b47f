/*
 * Directories: lists of names and inode numbers, searched from the start.
 *
 * A directory with a hash index reads as a plain one, since the index hides in space that the
 * entries call free.  Changing such a directory drops its index, which e2fsck -D can rebuild.
 */
#pragma once

#include "user/server/ext2/inode.h"

/* A place in a directory.  Its entries are in volume_buffer, until something else needs that. */
struct cursor {
	const struct inode *directory;
	uint32_t next;                       /* the byte offset of the entry after this one */
	uint32_t block;                      /* the disk block that holds this one */
	struct ext2_entry *entry, *previous; /* `previous` is NULL at the start of a block */
};

/* Begin at `offset`, or at the next entry if none starts there any more. */
int directory_seek(struct cursor *cursor, const struct inode *directory, uint32_t offset);

/* Move to the next entry in use.  1, 0 at the end, or an error. */
int directory_next(struct cursor *cursor);

/* The S_IFMT bits of an entry's file, or 0 if this file system does not record them. */
uint32_t directory_entry_type(const struct ext2_entry *entry);

/* -ENOENT if the name is not there. */
int directory_find(const struct inode *directory, const char *name, uint32_t *number);

/* -ENOTEMPTY if it holds more than "." and "..". */
int directory_check_empty(const struct inode *directory);

/* These change the entry and store the directory, but leave link counts to the caller. */
int directory_add(struct inode *directory, const char *name, const struct inode *file);
int directory_replace(struct inode *directory, const char *name, const struct inode *file);
int directory_remove(struct inode *directory, const char *name);

/* Point ".." at `parent`.  The directory's contents count as unchanged, and it keeps its index. */
int directory_set_parent(const struct inode *directory, const struct inode *parent);
