/* The information structure of Multiboot 0.6.96, section 3.3. */
#include "boot/multiboot.h"

#include "mm/layout.h"

#define LOADER_MAGIC  0x2badb002
#define MEMORY_USABLE 1

enum { HAS_SIZES = 1 << 0, HAS_COMMAND_LINE = 1 << 2, HAS_MODULES = 1 << 3, HAS_MAP = 1 << 6 };

struct information {
	uint32_t flags, lower_kib, upper_kib, boot_device;
	paddr_t command_line;
	uint32_t module_count;
	paddr_t modules;
	uint32_t symbols[4], map_length;
	paddr_t map;
};

struct module {
	struct range range;
	uint32_t name, reserved;
};

/* The firmware's memory map.  Its regions come in any order, and may overlap. */
static struct region {
	uint32_t size; /* of the rest of the loader's entry, which may be longer than this */
	uint64_t start, length;
	uint32_t type;
} PACKED map[128], *map_end = map;

struct boot boot;

static void add_region(struct region region)
{
	uint64_t end = region.start + region.length;

	EXPECT(map_end < map + LENGTH(map), "the memory map has over %u regions", LENGTH(map));
	*map_end++ = region;
	if (region.type == MEMORY_USABLE && region.start < MAX_RAM)
		boot.ram_end = MAX(boot.ram_end, ROUND_DOWN(MIN(end, MAX_RAM), PAGE_SIZE));
	if (region.type == MEMORY_USABLE && end > MAX_RAM)
		boot.ram_ignored += end - MAX(region.start, MAX_RAM);
}

bool multiboot_is_ram(paddr_t start, size_t size)
{
	bool inside = false;

	for (const struct region *region = map; region < map_end; region++) {
		uint64_t end = region->start + region->length;

		if (region->type != MEMORY_USABLE && region->start < start + size && start < end)
			return false;
		inside |= region->start <= start && start + size <= end;
	}
	return inside;
}

void multiboot_read(uint32_t magic, paddr_t information)
{
	EXPECT(magic == LOADER_MAGIC, "Bellows must be started by a Multiboot loader");

	const struct information *info = kernel_address(information);
	const struct module *modules = kernel_address(info->modules);

	EXPECT(info->flags & (HAS_MAP | HAS_SIZES), "the boot loader did not say where RAM is");
	if (info->flags & HAS_MAP)
		for (size_t at = 0; at < info->map_length;
		     at += sizeof map->size + map_end[-1].size)
			add_region(*(struct region *)kernel_address(info->map + at));
	else
		add_region((struct region){ 0, MIB, info->upper_kib * 1024ull, MEMORY_USABLE });

	if (info->flags & HAS_COMMAND_LINE) {
		const char *line = kernel_address(info->command_line);

		EXPECT(strlen(line) < sizeof boot.command_line, "the command line is too long");
		memcpy(boot.command_line, line, strlen(line));
	}
	if ((info->flags & HAS_MODULES) && info->module_count > 0)
		boot.server = modules[0].range;
	if ((info->flags & HAS_MODULES) && info->module_count > 1)
		boot.ramdisk = modules[1].range;
}
