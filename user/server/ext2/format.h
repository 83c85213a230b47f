/*
 * ext2 as it lies on the disk.  Numbers are little-endian, like the machine.
 *
 * The disk is cut into groups of blocks, each of which looks after its own blocks and inodes:
 *
 *	| superblock | group table | block bitmap | inode bitmap | inode table | data ...
 *	 `---- in some groups ----'
 */
#pragma once

#include "kernel/lib/base.h"

#define EXT2_MAGIC          0xef53
#define EXT2_SUPER_OFFSET   1024 /* in bytes, whatever the block size */
#define EXT2_MIN_BLOCK_SIZE 1024u
#define EXT2_MAX_BLOCK_SIZE 4096u /* ours, not the format's: a block must fit in a page */
#define EXT2_SECTOR_SIZE    512
#define EXT2_ROOT_INODE     2
#define EXT2_MAX_LINKS      32000

/* What revision 0 fixes, and revision 1 states in the superblock. */
#define EXT2_OLD_INODE_SIZE  128
#define EXT2_OLD_FIRST_INODE 11

enum { EXT2_STATE_CLEAN = 1, EXT2_STATE_ERRORS = 2 };

/* A driver may ignore a compatible feature, and must know the others to write to the disk. */
enum {
	EXT2_COMPAT_SPARSE_SUPER2 = 0x200,
	EXT2_INCOMPAT_FILETYPE = 0x2,
	EXT2_RO_COMPAT_SPARSE_SUPER = 0x1,
	EXT2_RO_COMPAT_LARGE_FILE = 0x2,
};

struct ext2_super {
	uint32_t inodes, blocks, reserved_blocks, free_blocks, free_inodes;
	uint32_t first_block;
	uint32_t block_shift, fragment_shift; /* of EXT2_MIN_BLOCK_SIZE */
	uint32_t blocks_per_group, fragments_per_group, inodes_per_group;
	uint32_t mount_time, write_time;
	uint16_t mounts, max_mounts, magic, state, on_error, minor_revision;
	uint32_t check_time, check_interval, creator, revision;
	uint16_t reserved_uid, reserved_gid;
	uint32_t first_inode;
	uint16_t inode_size, group;
	uint32_t compat, incompat, ro_compat;
	uint32_t uuid[4];
	char label[16], mount_point[64];
	uint32_t compression;
	uint8_t preallocate[2];
	uint16_t spare_table_blocks; /* follow the group table, for growing the file system */
};

#define EXT2_BACKUP_GROUPS_OFFSET 0x24c /* in the superblock: the two groups of sparse_super2 */

struct ext2_group {
	uint32_t block_bitmap, inode_bitmap, inode_table;
	uint16_t free_blocks, free_inodes, directories;
	uint16_t unused[7];
};

#define EXT2_DIRECT_POINTERS 12
#define EXT2_MAX_DEPTH       3 /* one more pointer each for one, two and three levels of tables */
#define EXT2_POINTERS        (EXT2_DIRECT_POINTERS + EXT2_MAX_DEPTH)

/* An inode's flags. */
enum {
	EXT2_INDEXED = 0x1000,         /* the directory has a hash index */
	EXT2_EXTENTS = 0x80000,        /* ext4 keeps something else in `pointers`... */
	EXT2_INLINE_DATA = 0x10000000, /* ...and with this too */
};

enum { ACCESS_TIME, CHANGE_TIME, MODIFY_TIME, INODE_TIMES };

struct ext2_inode {
	uint16_t mode, uid;
	uint32_t size;
	int32_t seconds[INODE_TIMES];
	uint32_t delete_time;
	uint16_t gid, links;
	uint32_t sectors, flags, version;
	uint32_t pointers[EXT2_POINTERS];
	uint32_t generation, attribute_block, size_high, fragment, unused;
	uint16_t uid_high, gid_high;
	uint32_t more_unused;
	/* Only in inodes larger than EXT2_OLD_INODE_SIZE, and as far as `extra_size` says. */
	uint16_t extra_size, checksum;
	uint32_t fine_change, fine_modify, fine_access; /* nanoseconds, over two bits of epoch */
	int32_t birth_seconds;
	uint32_t fine_birth;
};

#define EXT2_EXTRA_SIZE 32 /* what mke2fs gives an inode */
#define EXT2_EPOCH_BITS 2

/* A directory's block is a chain of these that covers it exactly. */
struct ext2_entry {
	uint32_t inode;  /* 0 if the entry is unused */
	uint16_t length; /* up to the next entry, so it includes any free space */
	uint8_t name_length;
	uint8_t type; /* with EXT2_INCOMPAT_FILETYPE */
	char name[];
};

#define EXT2_ENTRY_ALIGNMENT 4

/* The start of a block of extended attributes, which inodes may share. */
struct ext2_attributes {
	uint32_t magic, references;
};

#define EXT2_ATTRIBUTES_MAGIC 0xea020000u
