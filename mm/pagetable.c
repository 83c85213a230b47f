/*
 * The processor caches entries in its TLB and does not notice when they change, so each change to
 * a present entry of the active directory is followed by tlb_forget().  The other directories need
 * nothing: switching to one empties the TLB.
 */
#include "mm/pagetable.h"

#include "kernel/x86.h"

#define DIRECTORY_INDEX(address) ((address) / TABLE_SPAN)
#define TABLE_INDEX(address)     ((address) / PAGE_SIZE % TABLE_ENTRIES)

static pte_t *active = kernel_directory;

static pte_t *table_of(pte_t directory_entry)
{
	return kernel_address(ROUND_DOWN(directory_entry, PAGE_SIZE));
}

static void changed(const pte_t *directory, vaddr_t address)
{
	if (directory == active)
		tlb_forget(address);
}

void pagetable_init(void)
{
	size_t tables = DIVIDE_UP(frame_count, TABLE_ENTRIES);

	for (size_t i = 0; i < tables; i++) {
		pte_t *table = frame_alloc_table(PAGE_SIZE);

		for (size_t j = 0; j < TABLE_ENTRIES; j++) {
			paddr_t address = i * TABLE_SPAN + j * PAGE_SIZE;
			bool constant = address >= physical_address(kernel_start) &&
					address < physical_address(kernel_data_start);

			table[j] = address | PTE_PRESENT | (constant ? 0 : PTE_WRITABLE);
		}
		kernel_directory[DIRECTORY_INDEX(KERNEL_BASE) + i] =
			physical_address(table) | PTE_PRESENT | PTE_WRITABLE;
	}
	for (size_t i = DIRECTORY_INDEX(KERNEL_BASE) + tables; i < TABLE_ENTRIES; i++)
		kernel_directory[i] = 0;
	kernel_directory[0] = 0;
	write_control(cr3, physical_address(kernel_directory));
}

/* The kernel's tables all exist from boot, so a copy of its directory never goes out of date. */
pte_t *pagetable_create(void)
{
	pte_t *directory = frame_alloc_bytes(FRAME_TABLE);

	return directory ? memcpy(directory, kernel_directory, PAGE_SIZE) : NULL;
}

void pagetable_destroy(pte_t *directory)
{
	if (directory == active)
		pagetable_activate(kernel_directory);
	frame_free_bytes(directory);
}

void pagetable_activate(pte_t *directory)
{
	if (directory != active)
		write_control(cr3, physical_address(directory));
	active = directory;
}

pte_t *pagetable_find(const pte_t *directory, vaddr_t address)
{
	/* Lab: walk */
	pte_t upper = directory[DIRECTORY_INDEX(address)];

	if (!(upper & PTE_PRESENT))
		return NULL;

	pte_t *entry = &table_of(upper)[TABLE_INDEX(address)];

	return *entry & PTE_PRESENT ? entry : NULL;
}

pte_t *pagetable_next(const pte_t *directory, vaddr_t *address, vaddr_t end)
{
	while (*address < end) {
		pte_t *entry = pagetable_find(directory, *address);

		if (entry)
			return entry;
		if (directory[DIRECTORY_INDEX(*address)] & PTE_PRESENT)
			*address += PAGE_SIZE;
		else
			*address = ROUND_DOWN(*address, TABLE_SPAN) + TABLE_SPAN;
	}
	return NULL;
}

int pagetable_set(pte_t *directory, vaddr_t address, pte_t entry)
{
	/* Lab: walk */
	pte_t *upper = &directory[DIRECTORY_INDEX(address)];

	if (!(*upper & PTE_PRESENT)) {
		struct frame *table = frame_alloc(FRAME_TABLE);

		if (!table)
			return -ENOMEM;
		memset(frame_bytes(table), 0, PAGE_SIZE);
		/* Both levels must allow an access, so the directory can leave it to the table. */
		*upper = frame_address(table) | PTE_PRESENT | PTE_WRITABLE | PTE_USER;
	}

	pte_t *lower = &table_of(*upper)[TABLE_INDEX(address)], old = *lower;

	*lower = entry | PTE_PRESENT;
	if (old & PTE_PRESENT)
		changed(directory, address);
	else
		pte_frame(*upper)->entries++;
	return 0;
}

void pagetable_clear(pte_t *directory, vaddr_t address)
{
	/* Lab: walk */
	pte_t *upper = &directory[DIRECTORY_INDEX(address)];
	struct frame *table = pte_frame(*upper);

	table_of(*upper)[TABLE_INDEX(address)] = 0;
	if (--table->entries == 0)
		*upper = 0;
	changed(directory, address);
	if (!*upper)
		frame_free(table); /* only now has the processor stopped looking at it */
}

bool pagetable_clear_flags(pte_t *directory, vaddr_t address, pte_t flags)
{
	/* Lab: walk */
	pte_t *entry = pagetable_find(directory, address);

	if (!(*entry & flags))
		return false;
	*entry &= ~flags;
	changed(directory, address);
	return true;
}
