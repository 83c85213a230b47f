/*
 * Two-level page tables.  The processor splits an address like this:
 *
 *   31        22 21        12 11          0
 *   | directory |   table    |   offset    |
 *
 * A table exists only while it has an entry in use.  Nothing here sleeps.
 */
#pragma once

#include "mm/frame.h"

typedef uint32_t pte_t; /* an entry of either level: a frame's address, and these flags */

#define PTE_PRESENT  0x01u
#define PTE_WRITABLE 0x02u
#define PTE_USER     0x04u
#define PTE_ACCESSED 0x20u /* set by the processor */

#define TABLE_ENTRIES 1024
#define TABLE_SPAN    (TABLE_ENTRIES * PAGE_SIZE)

extern pte_t kernel_directory[TABLE_ENTRIES]; /* in boot/entry.asm */

static inline struct frame *pte_frame(pte_t entry)
{
	return frame_at(entry);
}

/* Replace the boot mappings with 4 KiB pages. */
void pagetable_init(void);

/* A directory that maps only the kernel, or NULL; and the freeing of one that does so again. */
pte_t *pagetable_create(void);
void pagetable_destroy(pte_t *directory);

void pagetable_activate(pte_t *directory);

/* The entry for an address if it is present, or NULL. */
pte_t *pagetable_find(const pte_t *directory, vaddr_t address);

/* The first present entry at or after *address and below `end`; *address is moved to it. */
pte_t *pagetable_next(const pte_t *directory, vaddr_t *address, vaddr_t end);

/* Set or replace an entry.  -ENOMEM if it needs a table and there is no frame. */
int pagetable_set(pte_t *directory, vaddr_t address, pte_t entry);
void pagetable_clear(pte_t *directory, vaddr_t address);

/* Clear flags of a present entry, and tell whether any of them was set. */
bool pagetable_clear_flags(pte_t *directory, vaddr_t address, pte_t flags);
