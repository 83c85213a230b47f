/* The swap disk itself: recognising it, and reading its slots. */
#include "mm/swap.h"

#include "kernel/host.h"
#include "mm/slot.h"

#define SLOTS_PER_FRAME 32        /* with more swap than this, descriptors alone could fill RAM */
#define MAX_SLOTS       (4 * MIB) /* their counts are one buddy block */

/* The first page of the disk, as mkswap writes it. */
struct signature {
	uint8_t boot_block[1024];
	uint32_t version, last_slot;
	uint8_t unused[PAGE_SIZE - 1024 - 8 - 10];
	char magic[10];
};

int swap_read_slots(uint32_t first, uint32_t last)
{
	disk_begin(DISK_SWAP, false);
	for (uint32_t slot = first; slot <= last; slot++)
		disk_add(slot * SECTORS_PER_PAGE, disk_buffer[slot - first], PAGE_SIZE);
	return disk_end();
}

void swap_init(void)
{
	const struct signature *signature = (const void *)disk_buffer;
	size_t slots = ata_sectors(DISK_SWAP) / SECTORS_PER_PAGE;
	size_t most = MIN(MAX(frame_count * SLOTS_PER_FRAME, 32 * KIB), MAX_SLOTS);

	if (!slots)
		return;
	disk_acquire();
	if (swap_read_slots(0, 0) ||
	    memcmp(signature->magic, "SWAPSPACE2", sizeof signature->magic)) {
		host_log("the second disk has no swap signature from mkswap, so it is left alone");
	} else {
		slots = MIN(slots - 1, signature->last_slot) + 1;
		if (slots > most)
			host_log("using %u MiB of swap: RAM could not keep track of more",
				 most / (MIB / PAGE_SIZE));
		slot_init(MIN(slots, most));
	}
	disk_release();
}
