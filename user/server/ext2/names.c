/*
 * A file has a link for each of its names.  A directory's "." and its children's ".." are names
 * like any other, and they account for all the special cases here.
 *
 * Each operation first does the one step that can run out of space, so that failing changes
 * nothing.  No step can run out of memory: see disk.h.
 */
#include "user/server/ext2/names.h"

#include "kernel/lib/string.h"
#include "user/server/ext2/directory.h"
#include "user/server/ext2/map.h"

#define EMPTY_DIRECTORY_LINKS 2 /* its name, and its "." */

static int set_links(struct inode *file, uint32_t links)
{
	file->links = links;
	inode_mark_changed(file);
	return inode_store(file);
}

/* A child's ".." has gone.  However wrong the count was, the parent must not look deleted. */
static int lose_subdirectory(struct inode *parent)
{
	return set_links(parent, MAX(parent->links - 1, EMPTY_DIRECTORY_LINKS));
}

static int write_target(struct inode *link, const char *target)
{
	uint32_t block;

	link->size = strlen(target);
	if (link->size >= volume.block_size)
		return -ENAMETOOLONG;
	if (!inode_has_blocks(link)) {
		memcpy(link->pointers, target, link->size);
		return 0;
	}
	int error = map_fill(link, 0, 1, &block);
	if (error)
		return error;
	memset(volume_buffer, 0, volume.block_size);
	memcpy(volume_buffer, target, link->size);
	return volume_write(block, 0, volume_buffer, volume.block_size);
}

int names_read_link(const struct inode *link, char *target)
{
	uint32_t block;

	if (!inode_has_blocks(link)) {
		memcpy(target, link->pointers, link->size);
		return 0;
	}
	int found = map_find(link, 0, 1, &block);
	if (found < 0)
		return found;
	if (!block)
		return volume_damaged("no target in the symbolic link at inode", link->number);
	return volume_read(block, 0, target, link->size);
}

static int write_contents(struct inode *file, const struct inode *parent,
			  const struct blueprint *blueprint)
{
	if (S_ISDIR(file->mode)) {
		int error = directory_add(file, ".", file);
		return error ? error : directory_add(file, "..", parent);
	}
	if (S_ISLNK(file->mode))
		return write_target(file, blueprint->target);
	if (S_ISCHR(file->mode) || S_ISBLK(file->mode))
		inode_set_device(file, blueprint->device);
	return 0;
}

int names_create(struct inode *directory, const char *name, const struct blueprint *blueprint,
		 struct inode *file)
{
	bool is_directory = S_ISDIR(blueprint->mode);

	if (is_directory && directory->links >= EXT2_MAX_LINKS)
		return -EMLINK;
	int error = inode_allocate(directory, blueprint->mode, file);
	if (error)
		return error;
	error = write_contents(file, directory, blueprint);
	if (!error && name)
		error = directory_add(directory, name, file);
	if (error) {
		inode_delete(file);
		return error;
	}
	if (!is_directory)
		return set_links(file, name ? 1 : 0);
	error = set_links(file, EMPTY_DIRECTORY_LINKS);
	return error ? error : set_links(directory, directory->links + 1);
}

int names_link(struct inode *directory, const char *name, struct inode *file)
{
	if (file->links >= EXT2_MAX_LINKS)
		return -EMLINK;
	int error = directory_add(directory, name, file);
	return error ? error : set_links(file, file->links + 1);
}

static int check_removable(const struct inode *file)
{
	return S_ISDIR(file->mode) ? directory_check_empty(file) : 0;
}

/* Account for a name whose entry has just gone. */
static int drop_links(const struct name *name)
{
	if (!S_ISDIR(name->file->mode))
		return set_links(name->file, name->file->links - 1);
	int error = set_links(name->file, 0);
	return error ? error : lose_subdirectory(name->directory);
}

int names_unlink(const struct name *name)
{
	int error = check_removable(name->file);

	if (!error)
		error = directory_remove(name->directory, name->text);
	return error ? error : drop_links(name);
}

static bool changes_parent(const struct name *from, const struct name *to)
{
	return S_ISDIR(from->file->mode) && from->directory != to->directory;
}

static int check_movable(const struct name *from, const struct name *to)
{
	uint32_t parent;

	if (!changes_parent(from, to))
		return 0;
	if (to->directory->links >= EXT2_MAX_LINKS && !(to->file && S_ISDIR(to->file->mode)))
		return -EMLINK;
	int error = directory_find(from->file, "..", &parent);
	if (error == -ENOENT)
		return volume_damaged("no \"..\" in the directory at inode", from->file->number);
	return error;
}

/* Account for a file whose entry has just moved. */
static int finish_move(const struct name *from, const struct name *to)
{
	inode_mark_changed(from->file);
	int error = inode_store(from->file);
	if (error || !changes_parent(from, to))
		return error;

	error = directory_set_parent(from->file, to->directory);
	if (!error)
		error = lose_subdirectory(from->directory);
	return error ? error : set_links(to->directory, to->directory->links + 1);
}

int names_rename(const struct name *from, const struct name *to)
{
	int error = check_movable(from, to);

	if (!error && to->file)
		error = check_removable(to->file);
	if (error)
		return error;

	if (to->file)
		error = directory_replace(to->directory, to->text, from->file);
	else
		error = directory_add(to->directory, to->text, from->file);
	if (!error)
		error = directory_remove(from->directory, from->text);
	if (!error && to->file)
		error = drop_links(to);
	return error ? error : finish_move(from, to);
}

int names_exchange(const struct name *first, const struct name *second)
{
	int error = check_movable(first, second);

	if (!error)
		error = check_movable(second, first);
	if (!error)
		error = directory_replace(first->directory, first->text, second->file);
	if (!error)
		error = directory_replace(second->directory, second->text, first->file);
	if (!error)
		error = finish_move(first, second);
	return error ? error : finish_move(second, first);
}
