/* Allocating blocks and inodes.  Each is one bit in its group's bitmap, set while it is in use. */
#pragma once

#include "user/server/ext2/volume.h"

/* Forget what is remembered of an earlier mount. */
void bitmap_init(void);

/* 0 if a pointer may lead to `block`: it is a data block, and is in use.  Otherwise -EIO. */
int bitmap_check_block(uint32_t block);

/*
 * Take block `goal` if it is free.  Otherwise start a new run elsewhere, and keep the next new run
 * `room` blocks away, so that this one can grow.  A goal of 0 is never free.
 */
int bitmap_take_block(uint32_t goal, uint32_t room, uint32_t *block);

/* Free neighbouring blocks.  -EIO if one was not in use, or is no data block. */
int bitmap_free_blocks(uint32_t first, uint32_t count);

/* Take an inode, in the same group as `neighbour` if possible. */
int bitmap_take_inode(uint32_t neighbour, bool is_directory, uint32_t *number);
int bitmap_free_inode(uint32_t number, bool is_directory);
