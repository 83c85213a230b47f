/* The module stays where the loader put it, in frames that frame_init() never frees. */
#include "drivers/alternatives/ramdisk.h"

#include "boot/multiboot.h"
#include "mm/layout.h"

uint32_t ramdisk_sectors(enum disk disk)
{
	return disk == DISK_ROOT ? (boot.ramdisk.end - boot.ramdisk.start) / SECTOR_SIZE : 0;
}

int ramdisk_transfer(enum disk disk, bool write, uint32_t sector, struct ata_piece *pieces,
		     size_t count)
{
	for (const struct ata_piece *piece = pieces; piece < pieces + count; piece++) {
		if ((uint64_t)sector + piece->size / SECTOR_SIZE > ramdisk_sectors(disk))
			return -EIO;

		void *stored = kernel_address(boot.ramdisk.start + sector * SECTOR_SIZE);
		void *bytes = kernel_address(piece->address);

		memcpy(write ? stored : bytes, write ? bytes : stored, piece->size);
		sector += piece->size / SECTOR_SIZE;
	}
	return 0;
}
