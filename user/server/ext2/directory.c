/* Reading and editing the chain of entries in each of a directory's blocks. */
#include "user/server/ext2/directory.h"

#include "kernel/lib/string.h"
#include "user/server/ext2/map.h"

/* What an entry's `type` stands for. */
static const uint16_t entry_types[] = { 0,       S_IFREG, S_IFDIR,  S_IFCHR,
					S_IFBLK, S_IFIFO, S_IFSOCK, S_IFLNK };

static bool has_types(void)
{
	return volume.super.incompat & EXT2_INCOMPAT_FILETYPE;
}

static uint32_t entry_size(uint32_t name_length)
{
	return ROUND_UP(sizeof(struct ext2_entry) + name_length, EXT2_ENTRY_ALIGNMENT);
}

static struct ext2_entry *entry_at(uint32_t offset)
{
	return (struct ext2_entry *)&volume_buffer[offset];
}

/* `room` is what is left of the block. */
static bool entry_is_sound(const struct ext2_entry *entry, uint32_t room)
{
	return room >= sizeof(*entry) && entry->length <= room &&
	       entry->length % EXT2_ENTRY_ALIGNMENT == 0 &&
	       entry->length >= entry_size(entry->name_length) &&
	       entry->inode <= volume.super.inodes && (!entry->inode || entry->name_length);
}

static bool entry_has_name(const struct ext2_entry *entry, const char *name, size_t length)
{
	return entry->inode && entry->name_length == length && !memcmp(entry->name, name, length);
}

static void entry_point_at(struct ext2_entry *entry, const struct inode *file)
{
	entry->inode = file->number;
	entry->type = 0;
	for (uint32_t type = 0; has_types() && type < LENGTH(entry_types); type++)
		if (entry_types[type] == (file->mode & S_IFMT))
			entry->type = type;
}

uint32_t directory_entry_type(const struct ext2_entry *entry)
{
	return has_types() && entry->type < LENGTH(entry_types) ? entry_types[entry->type] : 0;
}

static int load_block(struct cursor *cursor)
{
	int found =
		map_find(cursor->directory, cursor->next / volume.block_size, 1, &cursor->block);

	if (found < 0)
		return found;
	if (!cursor->block)
		return volume_damaged("a hole in the directory at inode",
				      cursor->directory->number);
	return volume_read(cursor->block, 0, volume_buffer, volume.block_size);
}

/* As directory_next(), but stopping at unused entries too. */
static int step(struct cursor *cursor)
{
	uint32_t offset = cursor->next & (volume.block_size - 1);

	if (cursor->next >= cursor->directory->size)
		return 0;
	int error = offset ? 0 : load_block(cursor);
	if (error)
		return error;

	cursor->previous = offset ? cursor->entry : NULL;
	cursor->entry = entry_at(offset);
	if (!entry_is_sound(cursor->entry, volume.block_size - offset))
		return volume_damaged("a bad entry in the directory at inode",
				      cursor->directory->number);
	cursor->next += cursor->entry->length;
	return 1;
}

int directory_seek(struct cursor *cursor, const struct inode *directory, uint32_t offset)
{
	int result = 1;

	*cursor = (struct cursor){ .directory = directory,
				   .next = ROUND_DOWN(offset, volume.block_size) };
	while (cursor->next < offset && result > 0)
		result = step(cursor);
	return MIN(result, 0);
}

int directory_next(struct cursor *cursor)
{
	int result;

	while ((result = step(cursor)) > 0 && !cursor->entry->inode)
		continue;

	/* A program that was given such a name would take it for the path of another file. */
	for (uint32_t i = 0; result > 0 && i < cursor->entry->name_length; i++)
		if (cursor->entry->name[i] == '/' || cursor->entry->name[i] == '\0')
			return volume_damaged("a bad name in the directory at inode",
					      cursor->directory->number);
	return result;
}

static int search(struct cursor *cursor, const struct inode *directory, const char *name)
{
	size_t length = strlen(name);
	int result;

	*cursor = (struct cursor){ .directory = directory };
	while ((result = step(cursor)) > 0)
		if (entry_has_name(cursor->entry, name, length))
			return 0;
	return result ? result : -ENOENT;
}

int directory_find(const struct inode *directory, const char *name, uint32_t *number)
{
	struct cursor cursor;
	int error = search(&cursor, directory, name);

	if (!error)
		*number = cursor.entry->inode;
	return error;
}

int directory_check_empty(const struct inode *directory)
{
	struct cursor cursor = { .directory = directory };
	int result;

	while ((result = directory_next(&cursor)) > 0)
		if (!entry_has_name(cursor.entry, ".", 1) && !entry_has_name(cursor.entry, "..", 2))
			return -ENOTEMPTY;
	return result;
}

/* Write the cursor's block back. */
static int commit(struct inode *directory, const struct cursor *cursor)
{
	int error = volume_write(cursor->block, 0, volume_buffer, volume.block_size);

	directory->flags &= ~EXT2_INDEXED;
	inode_mark_modified(directory);
	return error ? error : inode_store(directory);
}

/* Put the cursor on a new last block, which is one unused entry. */
static int grow(struct inode *directory, struct cursor *cursor)
{
	int error = map_fill(directory, directory->size / volume.block_size, 1, &cursor->block);

	if (error)
		return error;
	directory->size += volume.block_size;
	memset(volume_buffer, 0, volume.block_size);
	cursor->entry = entry_at(0);
	cursor->entry->length = volume.block_size;
	return 0;
}

static uint32_t bytes_in_use(const struct ext2_entry *entry)
{
	return entry->inode ? entry_size(entry->name_length) : 0;
}

/* Put the cursor on an entry that has `size` bytes to spare. */
static int find_room(struct inode *directory, struct cursor *cursor, uint32_t size)
{
	int result;

	*cursor = (struct cursor){ .directory = directory };
	while ((result = step(cursor)) > 0)
		if (cursor->entry->length - bytes_in_use(cursor->entry) >= size)
			return 0;
	return result ? result : grow(directory, cursor);
}

int directory_add(struct inode *directory, const char *name, const struct inode *file)
{
	size_t length = strlen(name);
	struct cursor cursor;

	int error = find_room(directory, &cursor, entry_size(length));
	if (error)
		return error;

	/* The new entry takes all the spare bytes, which for an unused entry is the whole of it. */
	uint32_t used = bytes_in_use(cursor.entry);
	uint32_t spare = cursor.entry->length - used;
	struct ext2_entry *entry = (struct ext2_entry *)((char *)cursor.entry + used);

	cursor.entry->length = used;
	entry->length = spare;
	entry->name_length = length;
	memcpy(entry->name, name, length);
	entry_point_at(entry, file);
	return commit(directory, &cursor);
}

int directory_replace(struct inode *directory, const char *name, const struct inode *file)
{
	struct cursor cursor;

	int error = search(&cursor, directory, name);
	if (error)
		return error;
	entry_point_at(cursor.entry, file);
	return commit(directory, &cursor);
}

int directory_remove(struct inode *directory, const char *name)
{
	struct cursor cursor;

	int error = search(&cursor, directory, name);
	if (error)
		return error;
	cursor.entry->inode = 0;
	if (cursor.previous)
		cursor.previous->length += cursor.entry->length;
	return commit(directory, &cursor);
}

int directory_set_parent(const struct inode *directory, const struct inode *parent)
{
	struct cursor cursor;

	int error = search(&cursor, directory, "..");
	if (error)
		return error;
	entry_point_at(cursor.entry, parent);
	return volume_write(cursor.block, 0, volume_buffer, volume.block_size);
}
