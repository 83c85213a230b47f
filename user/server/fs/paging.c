/*
 * The server's part in paging a file: it tells ring 0 which blocks hold a page, and ring 0 does the
 * I/O.  Once a page is dirty its blocks are known, so reclaim never has to come back and ask.
 */
#include "user/server/ext2/map.h"
#include "user/server/fs/calls.h"
#include "user/server/fs/fs.h"
#include "user/server/fs/mount.h"
#include "user/server/kcall.h"
#include "user/server/memory.h"
#include "user/server/process.h"

#define MAP_TYPE            0x0f
#define MAP_SHARED_VALIDATE 0x03

static uint32_t blocks_per_page(void)
{
	return PAGE_SIZE / volume.block_size;
}

/* How many blocks of these pages lie below the file's limit. */
static uint32_t blocks_below_limit(const struct node *node, pageno_t first, uint32_t pages)
{
	uint64_t start = (uint64_t)first * PAGE_SIZE;

	if (start >= node->limit)
		return 0;
	uint32_t bytes = MIN(node->limit - start, (uint64_t)pages * PAGE_SIZE);
	return DIVIDE_UP(bytes, volume.block_size);
}

/*
 * Spread `found` block numbers out to a row for each page.  They may lie at the start of the map
 * itself, so go from the last, and none is overwritten before it has moved.
 */
static void spread(const struct node *node, struct block_map *map, const uint32_t *packed,
		   uint32_t found)
{
	/* If the file was cut while ext2 slept, the blocks past its end are about to be freed. */
	found = MIN(found, blocks_below_limit(node, map->first, map->count));

	for (uint32_t page = map->count; page--;) {
		for (uint32_t slot = BLOCKS_PER_PAGE; slot--;) {
			uint32_t index = page * blocks_per_page() + slot;
			bool present = slot < blocks_per_page() && index < found && packed[index];

			map->blocks[page][slot] = present ? packed[index] : NO_BLOCK;
		}
	}
}

static int locate(struct node *node, struct block_map *map)
{
	uint32_t wanted = blocks_below_limit(node, map->first, map->count);
	uint32_t *blocks = (uint32_t *)map->blocks;

	int found =
		wanted ? map_find(&node->inode, map->first * blocks_per_page(), wanted, blocks) : 0;
	if (found < 0)
		return found;
	if ((uint32_t)found < wanted)
		map->count = found / blocks_per_page();
	if (!map->count)
		return -EIO; /* a bad pointer within the first page */
	spread(node, map, blocks, found);
	return 0;
}

/* The map arrives with the blocks that the page has already, and keeps them after an error. */
static int allocate(struct node *node, struct block_map *map)
{
	uint32_t wanted = blocks_below_limit(node, map->first, 1);
	uint32_t blocks[BLOCKS_PER_PAGE];

	int error =
		wanted ? map_fill(&node->inode, map->first * blocks_per_page(), wanted, blocks) : 0;
	inode_mark_modified(&node->inode); /* a write through a mapping gives no other sign */
	int store_error = inode_store(&node->inode);
	if (error)
		return error;
	spread(node, map, blocks, wanted);
	return store_error;
}

static int answer(struct block_map *map, int (*fill)(struct node *, struct block_map *))
{
	struct node *node = node_hold(node_of_object(map->object));

	if (!node)
		return -EIO;
	fs_lock();
	int error = fill(node, map);
	fs_unlock();
	node_release(node);
	return error;
}

int fs_locate(struct block_map *map)
{
	return answer(map, locate);
}

int fs_dirty(struct block_map *map)
{
	return answer(map, allocate);
}

static int map_file(struct map_request *request, int descriptor)
{
	struct file *file = descriptor_file(descriptor);
	bool shared = request->flags & MAP_SHARED;

	if (!file)
		return -EBADF;
	if (!request->length || !(request->flags & MAP_TYPE) ||
	    (request->flags & MAP_TYPE) > MAP_SHARED_VALIDATE)
		return -EINVAL;
	if (shared)
		request->flags &= ~MAP_PRIVATE;
	if (request->first + (request->length - 1) / PAGE_SIZE < request->first)
		return -EOVERFLOW;

	request->read_only = shared && !file_is_writable(file);
	if (!file_is_readable(file) || (request->read_only && (request->protection & PROT_WRITE)))
		return -EACCES;
	if (file->operations == &zero_operations) {
		request->flags |= MAP_ANONYMOUS;
		request->first = 0;
	} else if (!(request->object = file->node->object)) {
		return -ENODEV;
	} else if (request->flags & MAP_GROWSDOWN) {
		return -EINVAL;
	}
	return memory_map(request);
}

int sys_mmap2(vaddr_t address, uint32_t length, uint32_t protection, uint32_t flags, int descriptor,
	      pageno_t first)
{
	struct map_request request = { address, length, protection, flags, .first = first };

	if (!(flags & MAP_ANONYMOUS))
		return map_file(&request, descriptor);
	request.first = 0;
	return memory_map(&request);
}

int sys_old_mmap(vaddr_t arguments)
{
	struct {
		uint32_t address, length, protection, flags;
		int32_t descriptor;
		uint32_t offset;
	} call;

	if (copy_in(&call, arguments, sizeof(call)))
		return -EFAULT;
	if (call.offset % PAGE_SIZE)
		return -EINVAL;
	return sys_mmap2(call.address, call.length, call.protection, call.flags, call.descriptor,
			 call.offset / PAGE_SIZE);
}

static int sync_area(const struct map_request *area)
{
	struct node *node =
		area->flags & MAP_SHARED ? node_hold(node_of_object(area->object)) : NULL;
	int error = node ? mount_sync_node(node) : 0;

	node_release(node);
	return error;
}

/* Mappings share their pages with the file, so only MS_SYNC has anything to do. */
int sys_msync(vaddr_t address, uint32_t length, uint32_t flags)
{
	struct map_request area;
	int result = 0;

	if (address % PAGE_SIZE || (flags & ~(MS_ASYNC | MS_INVALIDATE | MS_SYNC)) ||
	    ((flags & MS_ASYNC) && (flags & MS_SYNC)))
		return -EINVAL;
	if (address > USER_END || length > USER_END - address)
		return -ENOMEM;

	for (vaddr_t end = address + length; address < end; address = area.address + area.length) {
		if (kcall_area_info(current->pid, address, &area) || area.address >= end)
			return -ENOMEM;
		if (area.address > address)
			result = -ENOMEM; /* but what is mapped is still written */
		if ((flags & MS_SYNC) && sync_area(&area))
			return -EIO;
	}
	return result;
}
