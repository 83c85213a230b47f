/* The group table.  Every block pointer is checked against it, so recent entries are kept here. */
#include "user/server/ext2/group.h"

#include "kernel/lib/string.h"

#define REMEMBERED_GROUPS 8

static struct remembered {
	bool valid;
	uint32_t number;
	struct ext2_group group;
} remembered[REMEMBERED_GROUPS];

uint32_t group_of_block(uint32_t block)
{
	return (block - volume.super.first_block) / volume.super.blocks_per_group;
}

uint32_t group_first_block(uint32_t number)
{
	return volume.super.first_block + number * volume.super.blocks_per_group;
}

uint32_t group_length(uint32_t number)
{
	return MIN(volume.super.blocks_per_group, volume.super.blocks - group_first_block(number));
}

static uint32_t table_block(uint32_t number)
{
	return volume.super.first_block + 1 +
	       number / (volume.block_size / sizeof(struct ext2_group));
}

static uint32_t table_offset(uint32_t number)
{
	return number * sizeof(struct ext2_group) % volume.block_size;
}

static void remember(uint32_t number, const struct ext2_group *group)
{
	remembered[number % REMEMBERED_GROUPS] = (struct remembered){ true, number, *group };
}

int group_load(uint32_t number, struct ext2_group *group)
{
	const struct remembered *slot = &remembered[number % REMEMBERED_GROUPS];

	if (slot->valid && slot->number == number) {
		*group = slot->group;
		return 0;
	}
	int error = volume_read(table_block(number), table_offset(number), group, sizeof(*group));
	if (!error)
		remember(number, group);
	return error;
}

int group_store(uint32_t number, const struct ext2_group *group)
{
	remember(number, group);
	return volume_write(table_block(number), table_offset(number), group, sizeof(*group));
}

static bool is_power(uint32_t number, uint32_t base)
{
	while (number % base == 0)
		number /= base;
	return number == 1;
}

static bool has_superblock(uint32_t number)
{
	if (number == 0)
		return true;
	if (volume.super.compat & EXT2_COMPAT_SPARSE_SUPER2)
		return number == volume.backup_groups[0] || number == volume.backup_groups[1];
	if (volume.super.ro_compat & EXT2_RO_COMPAT_SPARSE_SUPER)
		return is_power(number, 3) || is_power(number, 5) || is_power(number, 7);
	return true;
}

/* The blocks that the superblock and the group table take at the start of a group. */
static uint32_t header_length(uint32_t number)
{
	if (!has_superblock(number))
		return 0;
	return 1 + volume.table_blocks + volume.super.spare_table_blocks;
}

static bool in_inode_table(const struct ext2_group *group, uint32_t block)
{
	return block - group->inode_table < volume.inode_table_blocks;
}

/* Whether these blocks lie within the group, after its header. */
static bool in_body(uint32_t number, uint32_t first, uint32_t count)
{
	uint32_t offset = first - group_first_block(number);

	return offset >= header_length(number) && offset < group_length(number) &&
	       count <= group_length(number) - offset;
}

static bool layout_is_sound(uint32_t number, const struct ext2_group *group)
{
	return in_body(number, group->block_bitmap, 1) && in_body(number, group->inode_bitmap, 1) &&
	       in_body(number, group->inode_table, volume.inode_table_blocks) &&
	       group->block_bitmap != group->inode_bitmap &&
	       !in_inode_table(group, group->block_bitmap) &&
	       !in_inode_table(group, group->inode_bitmap);
}

int group_check_all(void)
{
	memset(remembered, 0, sizeof(remembered));
	if (header_length(0) >= group_length(0))
		return -EIO;

	/* The superblock's own totals are stale after a power cut. */
	volume.super.free_blocks = volume.super.free_inodes = 0;
	for (uint32_t number = 0; number < volume.groups; number++) {
		struct ext2_group group;

		if (group_load(number, &group) || !layout_is_sound(number, &group))
			return -EIO;
		volume.super.free_blocks += group.free_blocks;
		volume.super.free_inodes += group.free_inodes;
	}
	return 0;
}

int group_check_data_block(uint32_t block)
{
	struct ext2_group group;

	if (block < volume.super.first_block || block >= volume.super.blocks)
		return volume_damaged("a pointer leads outside the file system, to block", block);

	uint32_t number = group_of_block(block);
	int error = group_load(number, &group);
	if (error)
		return error;
	if (!in_body(number, block, 1) || block == group.block_bitmap ||
	    block == group.inode_bitmap || in_inode_table(&group, block))
		return volume_damaged("file data would overlap the metadata in block", block);
	return 0;
}
