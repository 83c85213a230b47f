/* The bitmaps, and the counts that go with them. */
#include "user/server/ext2/bitmap.h"

#include "user/server/ext2/group.h"

#define WINDOW_BYTES 256
#define WINDOW_BITS  (WINDOW_BYTES * 8)

/* The part of a bitmap that was used last.  Every block pointer is checked against one. */
static struct {
	uint32_t bitmap; /* its block, or 0 */
	uint32_t start;  /* in bits */
	uint8_t bytes[WINDOW_BYTES];
} window;

void bitmap_init(void)
{
	window.bitmap = 0;
}

/* Bring a bit into the window.  Returns its value, or an error. */
static int read_bit(uint32_t bitmap, uint32_t bit)
{
	uint32_t start = ROUND_DOWN(bit, WINDOW_BITS);

	if (window.bitmap != bitmap || window.start != start) {
		int error = volume_read(bitmap, start / 8, window.bytes, WINDOW_BYTES);

		window.bitmap = error ? 0 : bitmap;
		window.start = start;
		if (error)
			return error;
	}
	return window.bytes[(bit - start) / 8] >> bit % 8 & 1;
}

/* The first clear bit from `bit` up to `end`, or -ENOSPC. */
static int find_clear(uint32_t bitmap, uint32_t bit, uint32_t end)
{
	for (; bit < end; bit++) {
		int value = read_bit(bitmap, bit);

		if (value <= 0)
			return value < 0 ? value : (int)bit;
	}
	return -ENOSPC;
}

/* Give `count` bits a value.  Returns how many of them changed. */
static int change_bits(uint32_t bitmap, uint32_t bit, uint32_t count, bool value)
{
	int changed = 0;

	for (uint32_t end = bit + count; bit < end; bit++) {
		int old = read_bit(bitmap, bit);

		if (old < 0)
			return old;
		if (old != value) {
			window.bytes[bit % WINDOW_BITS / 8] ^= 1 << bit % 8;
			changed++;
		}

		bool leaving_window = bit + 1 == end || (bit + 1) % WINDOW_BITS == 0;
		if (leaving_window &&
		    volume_write(bitmap, window.start / 8, window.bytes, WINDOW_BYTES))
			return -EIO;
	}
	return changed;
}

int bitmap_check_block(uint32_t block)
{
	uint32_t number = group_of_block(block);
	struct ext2_group group;

	if (group_check_data_block(block) || group_load(number, &group))
		return -EIO;
	int used = read_bit(group.block_bitmap, block - group_first_block(number));
	if (!used)
		return volume_damaged("a pointer leads to the free block", block);
	return MIN(used, 0);
}

/* Take the first free block among `count` that start at `first`, as far as its group goes. */
static int take_block_in(uint32_t first, uint32_t count, uint32_t *block)
{
	uint32_t number = group_of_block(first);
	uint32_t start = first - group_first_block(number);
	struct ext2_group group;

	int error = group_load(number, &group);
	if (error)
		return error;
	if (!group.free_blocks)
		return -ENOSPC;
	int bit = find_clear(group.block_bitmap, start, MIN(start + count, group_length(number)));
	if (bit < 0)
		return bit;

	*block = group_first_block(number) + bit;
	error = group_check_data_block(*block); /* the bitmap itself may be wrong */
	if (error)
		return error;
	int changed = change_bits(group.block_bitmap, bit, 1, true);
	if (changed < 0)
		return changed;
	group.free_blocks--;
	volume.super.free_blocks--;
	return group_store(number, &group);
}

static bool is_inside(uint32_t block)
{
	return block >= volume.super.first_block && block < volume.super.blocks;
}

int bitmap_take_block(uint32_t goal, uint32_t room, uint32_t *block)
{
	int error = goal && is_inside(goal) ? take_block_in(goal, 1, block) : -ENOSPC;
	if (error != -ENOSPC)
		return error;

	/* The search starts in the middle of a group, so it visits that one again at the end. */
	uint32_t first = is_inside(volume.next_run) ? volume.next_run : volume.super.first_block;
	for (uint32_t visits = 0; visits <= volume.groups && error == -ENOSPC; visits++) {
		error = take_block_in(first, volume.super.blocks_per_group, block);
		first = group_first_block((group_of_block(first) + 1) % volume.groups);
	}
	if (!error)
		volume.next_run = *block + 1 + room;
	return error;
}

int bitmap_free_blocks(uint32_t first, uint32_t count)
{
	struct ext2_group group;

	for (uint32_t i = 0; i < count; i++)
		if (group_check_data_block(first + i))
			return -EIO;

	/* Every group has bitmaps, but need not start with them: a run can cross into the next. */
	while (count) {
		uint32_t number = group_of_block(first);
		uint32_t bit = first - group_first_block(number);
		uint32_t length = MIN(count, group_length(number) - bit);

		int error = group_load(number, &group);
		int freed = error ? error : change_bits(group.block_bitmap, bit, length, false);
		if (freed < 0)
			return freed;
		group.free_blocks += freed;
		volume.super.free_blocks += freed;
		if ((error = group_store(number, &group)))
			return error;
		if ((uint32_t)freed != length)
			return volume_damaged("a file uses a block that is marked free, near",
					      first);
		first += length;
		count -= length;
	}
	return 0;
}

static int mark_inode(uint32_t number, bool is_directory, bool used)
{
	uint32_t home = (number - 1) / volume.super.inodes_per_group;
	uint32_t bit = (number - 1) % volume.super.inodes_per_group;
	struct ext2_group group;

	int error = group_load(home, &group);
	int changed = error ? error : change_bits(group.inode_bitmap, bit, 1, used);
	if (changed < 0)
		return changed;
	if (!changed)
		return volume_damaged("the bitmap is wrong about inode", number);

	int taken = used ? 1 : -1;
	group.free_inodes -= taken;
	volume.super.free_inodes -= taken;
	if (is_directory)
		group.directories += taken;
	return group_store(home, &group);
}

static int find_inode_in(uint32_t home, uint32_t *number)
{
	uint32_t first = home * volume.super.inodes_per_group + 1;
	uint32_t reserved = first < volume.first_inode ? volume.first_inode - first : 0;
	struct ext2_group group;

	int error = group_load(home, &group);
	if (error)
		return error;
	if (!group.free_inodes)
		return -ENOSPC;
	int bit = find_clear(group.inode_bitmap, reserved, volume.super.inodes_per_group);
	if (bit < 0)
		return bit;
	*number = first + bit;
	return 0;
}

int bitmap_take_inode(uint32_t neighbour, bool is_directory, uint32_t *number)
{
	uint32_t home = (neighbour - 1) / volume.super.inodes_per_group;
	int error = -ENOSPC;

	for (uint32_t step = 0; step < volume.groups && error == -ENOSPC; step++)
		error = find_inode_in((home + step) % volume.groups, number);
	return error ? error : mark_inode(*number, is_directory, true);
}

int bitmap_free_inode(uint32_t number, bool is_directory)
{
	return mark_inode(number, is_directory, false);
}
