/* Inodes.  Whoever changes the copy in memory calls inode_store() before letting anyone else in. */
#pragma once

#include "user/server/ext2/volume.h"

struct inode {
	uint32_t number;
	uint16_t mode, links;
	uint16_t extra_size; /* says which of its times have room for nanoseconds */
	uint32_t uid, gid;
	uint64_t size;
	uint32_t sectors, flags, attribute_block;
	struct inode_time times[INODE_TIMES];
	uint32_t pointers[EXT2_POINTERS]; /* or a short link's target, or a device's number */

	/* These are not on the disk. */
	uint32_t origin; /* block N of the file had best be disk block origin + N; 0 if unknown */
	bool durable;    /* it has contents that a power cut must not take */
};

/* -EIO unless `number` is a file in use. */
int inode_load(uint32_t number, struct inode *inode);
int inode_store(const struct inode *inode);

/* A new, empty inode with no links, near `parent`. */
int inode_allocate(const struct inode *parent, uint32_t mode, struct inode *inode);

/* Free an inode that has no links left, and all its blocks. */
int inode_delete(struct inode *inode);

/* Set a time, as nearly as the disk can hold it. */
void inode_set_time(struct inode *inode, int which, struct inode_time time);

/* Set the change time, or both it and the modification time, to now.  Neither stores. */
void inode_mark_changed(struct inode *inode);
void inode_mark_modified(struct inode *inode);

/* False if `pointers` holds something else. */
bool inode_has_blocks(const struct inode *inode);

uint32_t inode_device(const struct inode *inode);
void inode_set_device(struct inode *inode, uint32_t device);
