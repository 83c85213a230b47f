/*
 * Records go into a ring in the memory of a PCI device, which is a file that the launcher has
 * mapped too.  So tracing takes none of the machine's RAM and does no I/O, and without that device
 * it is off.  tools/bellows/tracing/ring.py is the other end, and names the fields of each record.
 */
#include "drivers/timer.h"
#include "kernel/process.h"
#include "kernel/x86.h"

#define RING_VERSION 0x32637274 /* "trc2" */
#define DEVICE_ID    0x11101af4 /* QEMU's ivshmem */
#define LARGE_PAGE   0x80       /* in a directory's entry: it maps 4 MiB with no table */
#define VISIBLE      6 /* pages: an instruction and its two operands may each straddle two */

enum { CONFIG_ADDRESS = 0xcf8, CONFIG_DATA = 0xcfc, SLOT_16 = 0x80008000, ID = 0, MEMORY = 0x18 };
enum { WANT_TICKS = 1, WANT_PAGES = 2, WANT_REFERENCES = 4 };
enum kind { TICK = TRACE_FREED + 1, FAULT, REFERENCE, COUNTERS, FRAMES, PROCESS };
enum where { IDLE, KERNEL, SERVER, PROGRAM };

struct record {
	uint32_t microseconds;
	uint8_t kind, detail;
	uint16_t pid;
	uint32_t words[6];
};

static struct ring {
	uint32_t version, wanted, capacity, snapshot_ns, snapshot_spacing;
	volatile uint32_t head, tail, dropped; /* only `tail` is the launcher's to move */
	struct record records[];
} *const ring = (void *)WINDOW_END;

static uint32_t wanted;
bool trace_pages, trace_references;

void trace_init(void)
{
	out32(CONFIG_ADDRESS, SLOT_16 | ID);
	if (in32(CONFIG_DATA) != DEVICE_ID)
		return;
	out32(CONFIG_ADDRESS, SLOT_16 | MEMORY);
	kernel_directory[WINDOW_END / TABLE_SPAN] =
		ROUND_DOWN(in32(CONFIG_DATA), TABLE_SPAN) | LARGE_PAGE | PTE_PRESENT | PTE_WRITABLE;
	tlb_forget(ring);
	EXPECT(ring->version == RING_VERSION, "the launcher's trace ring is of another version");
	wanted = ring->wanted;
	trace_pages |= wanted & WANT_PAGES;
	trace_references = wanted & WANT_REFERENCES;
}

/* A full ring drops the record, unless it may be part of a reference string: that must be whole. */
static void put(struct record record)
{
	uint32_t flags = __builtin_ia32_readeflags_u32();

	interrupts_off(); /* the timer makes records too */

	uint32_t next = (ring->head + 1) % ring->capacity;

	while (next == ring->tail && trace_references)
		continue;
	record.microseconds = timer_now() / 1000;
	record.pid = current ? current->pid : 0;
	ring->records[ring->head] = record;
	__sync_synchronize(); /* the launcher must not see the new head before the record */
	if (next == ring->tail)
		ring->dropped++;
	else
		ring->head = next;
	__builtin_ia32_writeeflags_u32(flags);
}

#define emit(kind, detail, ...) put((struct record){ 0, kind, detail, 0, { __VA_ARGS__ } })

__attribute__((noinline)) void trace_event(const struct page *page, enum trace_event event)
{
	const struct object *object = page->object;
	uint8_t detail = page->list | object->kind << 2 | (object->size == USER_END) << 4;

	if (wanted & WANT_PAGES)
		emit(event, detail, (uintptr_t)page, object->id, page->index,
		     page->frame ? page->frame - frames : 0, page->fragment.size, page->swap.slot);
}

static uint8_t classify(const struct frame *frame)
{
	bool anonymous = frame->use == FRAME_PAGE && page_is_anonymous(frame->page);

	return frame->use | frame->lru << 4 | anonymous << 6;
}

int trace_frame_map(uint8_t *map, size_t size)
{
	for (size_t i = 0; i < MIN(size, frame_count); i++)
		map[i] = classify(&frames[i]);
	return frame_count;
}

/* The counters, what each frame is used for, and where each process's pages are.  Call it only
 * where the kernel could sleep, for there its structures are whole. */
static void snapshot_if_due(void)
{
	static uint64_t due;
	struct record map = { .kind = FRAMES };
	uint64_t now = timer_now();

	if (!(wanted & WANT_PAGES) || now < due)
		return;
	counters_refresh();
	for (size_t i = 0; i < sizeof counters / sizeof(uint64_t); i++)
		emit(COUNTERS, i, ((uint64_t *)&counters)[i], frame_count);
	for (struct frame *frame = frames; frame < frames + frame_count; frame++) {
		size_t i = (frame - frames) % sizeof map.words;

		((uint8_t *)map.words)[i] = classify(frame);
		if (i == sizeof map.words - 1 || frame == frames + frame_count - 1)
			put(map);
	}
	list_for_each(process, &processes, struct process, all) {
		struct process_info info = { 0 };

		space_survey(process->space, &info);
		emit(PROCESS, 0, process->pid, info.resident, info.compressed, info.swapped);
	}
	due = now + MAX(ring->snapshot_ns, (timer_now() - now) * ring->snapshot_spacing);
}

void trace_tick(const struct registers *interrupted, bool idle)
{
	enum where ring3 = !idle && current->visit ? SERVER : PROGRAM;
	enum where where = idle ? IDLE : interrupted->cs & 3 ? ring3 : KERNEL;
	vaddr_t eip = interrupted->eip;
	struct area *area = wanted && where == PROGRAM ? area_at(current->space, eip) : NULL;
	uint32_t file = area && area->backing ? area->backing->id : 0;

	if (wanted & WANT_TICKS)
		emit(TICK, where, eip, file, file ? area_index(area, eip) : 0);
	if (where != KERNEL)
		snapshot_if_due();
}

/*
 * References are caught by leaving PTE_USER out of all but the last few entries that were caught.
 * The entries stay present and keep their accessed bits, so reclaim sees what it always does.
 */

bool trace_follows(const struct space *space)
{
	static int pid; /* the first process to need a page is the launcher's program */

	pid = pid ?: current->pid;
	return process_find(pid) && process_find(pid)->space == space;
}

bool trace_catch(struct space *space, vaddr_t address, bool write)
{
	static vaddr_t visible[VISIBLE], *oldest = visible;
	pte_t *entry = pagetable_find(space->directory, address);
	bool code = page_number(address) == page_number(process_registers(current)->eip);

	snapshot_if_due();
	if (!entry && trace_references && trace_follows(space))
		emit(FAULT, 0, page_number(address));
	if (!entry || (*entry & PTE_USER) || (write && !(*entry & PTE_WRITABLE)))
		return false;
	emit(REFERENCE, write ? 'w' : code ? 'x' : 'r', page_number(address), space->resident);

	if (pagetable_find(space->directory, *oldest))
		pagetable_clear_flags(space->directory, *oldest, PTE_USER);
	*oldest = address;
	oldest = visible + (oldest - visible + 1) % VISIBLE;
	*entry |= PTE_USER; /* the TLB never keeps an entry that has refused an access */
	return true;
}
