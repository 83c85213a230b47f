/* The information structure of Multiboot 0.6.96, section 3.3. */
#include "boot/multiboot.h"

#include "mm/layout.h"

#define LOADER_MAGIC  0x2badb002
#define MEMORY_USABLE 1

enum { HAS_COMMAND_LINE = 1 << 2, HAS_MODULES = 1 << 3, HAS_MEMORY_MAP = 1 << 6 };

struct information {
	uint32_t flags, unused[3];
	paddr_t command_line;
	uint32_t module_count;
	paddr_t modules;
	uint32_t symbols[4], map_length;
	paddr_t map;
};

struct map_entry {
	uint32_t size; /* of the rest of the entry */
	uint64_t start, length;
	uint32_t type;
} PACKED;

struct boot boot;

static void read_memory_map(paddr_t map, paddr_t map_end)
{
	for (struct range *ram = boot.ram; map < map_end && ram < boot.ram + LENGTH(boot.ram);) {
		const struct map_entry *entry = kernel_address(map);
		uint64_t end = entry->start + entry->length;

		map += sizeof entry->size + entry->size;
		if (entry->type != MEMORY_USABLE)
			continue;
		if (end > MAX_RAM)
			boot.ram_ignored += end - MAX(entry->start, MAX_RAM);
		if (entry->start >= MAX_RAM)
			continue;
		ram->start = ROUND_UP(entry->start, PAGE_SIZE);
		ram->end = ROUND_DOWN(MIN(end, MAX_RAM), PAGE_SIZE);
		boot.ram_end = MAX(boot.ram_end, ram->end);
		ram++;
	}
}

void multiboot_read(uint32_t magic, paddr_t information)
{
	const struct information *info = kernel_address(information);

	EXPECT(magic == LOADER_MAGIC, "Bellows must be started by a Multiboot loader");
	EXPECT(info->flags & HAS_MEMORY_MAP, "the boot loader gave no memory map");
	read_memory_map(info->map, info->map + info->map_length);

	if (info->flags & HAS_COMMAND_LINE) {
		const char *line = kernel_address(info->command_line);

		EXPECT(strlen(line) < sizeof boot.command_line, "the command line is too long");
		memcpy(boot.command_line, line, strlen(line));
	}
	if ((info->flags & HAS_MODULES) && info->module_count > 0)
		boot.server = *(struct range *)kernel_address(info->modules);
	if ((info->flags & HAS_MODULES) && info->module_count > 1) /* an entry is two ranges long */
		boot.ramdisk = ((struct range *)kernel_address(info->modules))[2];
}
