/* The groups: where each keeps its bitmaps and inodes, and so which blocks files may use. */
#pragma once

#include "user/server/ext2/volume.h"

/* Check every group's layout, and add up the free counts. */
int group_check_all(void);

int group_load(uint32_t number, struct ext2_group *group);
int group_store(uint32_t number, const struct ext2_group *group);

uint32_t group_of_block(uint32_t block);
uint32_t group_first_block(uint32_t number);
uint32_t group_length(uint32_t number); /* in blocks; the last group may be short */

/* 0 if `block` is inside the file system and no part of its fixed layout; otherwise -EIO. */
int group_check_data_block(uint32_t block);
