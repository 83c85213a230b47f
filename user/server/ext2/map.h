/*
 * The block map: which disk block holds block N of a file.
 *
 * The first twelve pointers are in the inode.  The rest are in tables, a block each, which hang
 * from the inode in three trees, one, two and three levels deep.  A pointer of 0 is a hole.
 *
 * These functions change the inode in memory only: the caller stores it, even after an error.
 */
#pragma once

#include "user/server/ext2/inode.h"

/* The largest size that a file can have, in bytes. */
uint64_t map_max_size(void);

/* Look up at most `count` blocks, stopping where their table does.  Returns how many. */
int map_find(const struct inode *inode, uint32_t index, uint32_t count, uint32_t *blocks);

/*
 * Look up `count` blocks that share a table, as those of one page do, and allocate the missing ones
 * without clearing them.  On -ENOSPC, none has been allocated.
 */
int map_fill(struct inode *inode, uint32_t index, uint32_t count, uint32_t *blocks);

/* Free every block that lies wholly past `size`, going on past any damage. */
int map_truncate(struct inode *inode, uint64_t size);
