/* Frames, the LRU lists and the page tables, each checked against the others. */
#include "kernel/process.h"
#include "mm/audit/audit.h"
#include "mm/buddy.h"
#include "mm/lru.h"
#include "mm/rmap.h"

#define POISON          0xdfdfdfdfu
#define POISONS_CHECKED 64 /* frames in one audit: under pressure, about all that are free */

static struct {
	size_t mappings, pinned, poisoned;
} found;

/* A free frame has no other use for `referenced`, so that says whether it was poisoned. */
void audit_poison(struct frame *frame)
{
	frame->referenced = settings.check;
	if (settings.check)
		memset(frame_bytes(frame), (uint8_t)POISON, PAGE_SIZE);
}

static void audit_free_frame(const struct frame *frame)
{
	const uint32_t *words = frame_bytes(frame);

	if (frame->referenced && found.poisoned++ < POISONS_CHECKED)
		for (size_t i = 0; i < PAGE_SIZE / sizeof *words; i++)
			EXPECT(words[i] == POISON, "frame %u changed while free", frame - frames);
}

static void audit_page_frame(const struct frame *frame)
{
	size_t number = frame - frames;

	EXPECT(frame->page && frame->page->frame == frame, "frame %u and its page disagree",
	       number);
	EXPECT(frame->lru || !frame->mappings, "frame %u is mapped but on no LRU list", number);
	for (const struct mapping *mapping = frame->mappings; mapping; mapping = mapping->next) {
		const pte_t *entry = pagetable_find(mapping->space->directory, mapping->address);

		EXPECT(entry && pte_frame(*entry) == frame,
		       "the reverse map has frame %u at %p, but the page table does not", number,
		       (void *)mapping->address);
		found.mappings++;
	}
	found.pinned += frame->pins > 0;
}

static void audit_lru(enum lru_list which, size_t expected)
{
	const char *name = which == LRU_ACTIVE ? "active" : "inactive";
	size_t length = 0;

	list_for_each(frame, &lru_lists[which].frames, struct frame, link)
		EXPECT(frame->lru == which && length++ < frame_count,
		       "frame %u is on the %s list by mistake", frame - frames, name);
	EXPECT(length == expected && length == lru_lists[which].length,
	       "the %s list has %u frames, its count is %u, and %u think they are on it", name,
	       length, lru_lists[which].length, expected);
}

void audit_frames(void)
{
	size_t used[FRAME_USES] = { 0 }, listed[LRU_ACTIVE + 1] = { 0 };

	found.mappings = found.pinned = found.poisoned = 0;
	for (const struct frame *frame = frames; frame < frames + frame_count; frame++) {
		used[frame->use]++;
		listed[frame->lru]++;
		if (frame->use == FRAME_PAGE)
			audit_page_frame(frame);
		else if (frame->use == FRAME_FREE)
			audit_free_frame(frame);
	}
	EXPECT(found.mappings == mapping_slabs.live, "the reverse map has lost a mapping");
	EXPECT(found.pinned == lru_pinned, "%u frames are pinned, not %u", found.pinned,
	       lru_pinned);
	for (enum frame_use use = 0; use < FRAME_USES; use++)
		EXPECT(used[use] == frames_used[use],
		       "%u frames have use %u, but the count says %u", used[use], use,
		       frames_used[use]);
	EXPECT(buddy_audit() == used[FRAME_FREE], "the buddy lists do not hold all %u free frames",
	       used[FRAME_FREE]);
	audit_lru(LRU_INACTIVE, listed[LRU_INACTIVE]);
	audit_lru(LRU_ACTIVE, listed[LRU_ACTIVE]);
}

static void audit_entry(const struct process *process, vaddr_t address, pte_t entry)
{
	const struct area *area = area_at(process->space, address);
	const struct page *own = area && area->private
					 ? radix_get(&area->private->pages, page_number(address))
					 : NULL;
	const struct page *page =
		!own && area && area->backing
			? radix_get(&area->backing->pages, area_index(area, address))
			: own;

	EXPECT(page && page->frame == pte_frame(entry) && area->protection,
	       "process %d maps frame %u at %p, which is not the page of any area there",
	       process->pid, entry >> PAGE_SHIFT, (void *)address);

	const struct mapping *mapping = page->frame->mappings;

	while (mapping && (mapping->space != process->space || mapping->address != address))
		mapping = mapping->next;
	EXPECT(mapping, "the reverse map lacks %p of process %d", (void *)address, process->pid);

	bool writable = (area->protection & PROT_WRITE) && page->dirty && !page->busy &&
			!page->fragment.place && (!area->private || (own && own->references == 1));

	EXPECT(writable || !(entry & PTE_WRITABLE),
	       "process %d can write to %p, a page that is clean, shared or read-only",
	       process->pid, (void *)address);
}

static void audit_space(const struct process *process)
{
	struct space *space = process->space;
	vaddr_t address = USER_START;
	size_t resident = audit_directory(space->directory, FRAME_PAGE);

	list_for_each(area, &space->areas, struct area, link) {
		EXPECT(address <= area->start && area->start < area->end && area->end <= USER_END,
		       "the area at %p of process %d is out of order", (void *)area->start,
		       process->pid);
		address = area->end;
	}
	address = 0;
	for (pte_t *entry; (entry = pagetable_next(space->directory, &address, USER_END));
	     address += PAGE_SIZE)
		audit_entry(process, address, *entry);
	EXPECT(resident == space->resident, "process %d maps %u pages, but its count says %u",
	       process->pid, resident, space->resident);
}

void audit_spaces(void)
{
	list_for_each(process, &processes, struct process, all) {
		process_check_stack(process);
		audit_space(process);
	}
}
