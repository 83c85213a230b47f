/* When the audit runs, and the search for leaks at the end. */
#include "mm/audit/audit.h"

#include "drivers/disk/disk.h"
#include "kernel/base/hooks.h"
#include "kernel/base/watch.h"
#include "kernel/report.h"
#include "kernel/server.h"
#include "mm/page/page.h"

#define AUDIT_COST_IN_EVENTS ((frame_count + page_slabs.live + entries_of_zeros) / 16)

static size_t entries_of_zeros; /* at the last audit: they cost it time, though they have no page */
static size_t kernel_frames_at_boot, tables_at_boot, live_at_boot[SLAB_CACHES];

static void audit(void)
{
	/* A page that is being written can have lost all its owners; wait until there is none. */
	disk_acquire();
	for (size_t i = 0; i < SLAB_CACHES; i++)
		slab_audit(all_slab_caches[i]);
	EXPECT(audit_directory(server_directory, FRAME_SERVER) == frames_used[FRAME_SERVER],
	       "the server does not map exactly its %u frames", frames_used[FRAME_SERVER]);
	audit_frames();
	audit_pages();
	entries_of_zeros = audit_spaces();
	disk_release();
	counters.audit_runs++;
}

/* Audit, if enough has happened since last time to make that cheap in proportion.  May sleep. */
static void audit_if_due(void)
{
	static uint64_t due;

	if (!settings.check)
		return;

	uint64_t events = counters.fault_minor + counters.fault_major + counters.ipc_calls;

	if (events >= due) {
		due = events + AUDIT_COST_IN_EVENTS;
		audit();
	}
}

/* The server's heap comes and goes, and its tables with it. */
static size_t tables_but_the_servers(void)
{
	size_t tables = frames_used[FRAME_TABLE];

	for (size_t i = 0; i < USER_END / TABLE_SPAN; i++)
		if (server_directory[i] & PTE_PRESENT)
			tables--;
	return tables;
}

/* Note what the kernel holds before any program has run; at the end it must hold no more. */
static void audit_at_boot(void)
{
	kernel_frames_at_boot = frames_used[FRAME_KERNEL];
	tables_at_boot = tables_but_the_servers();
	for (size_t i = 0; i < SLAB_CACHES; i++)
		live_at_boot[i] = all_slab_caches[i]->live;
}

static void expect_none(size_t count, const char *what)
{
	EXPECT(count == 0, "%d %s leaked", count, what);
}

static void audit_at_halt(void)
{
	if (!settings.check)
		return;
	if (hooks.drop_copies)
		hooks.drop_copies();
	audit();
	expect_none(page_slabs.live, "pages");
	expect_none(counters.swap_slots_used, "swap slots");
	expect_none(frames_used[FRAME_CACHE], "frames of the compressed cache");
	expect_none(tables_but_the_servers() - tables_at_boot, "page tables");
	for (size_t i = 0; i < SLAB_CACHES; i++)
		expect_none(all_slab_caches[i]->live - live_at_boot[i], all_slab_caches[i]->name);
	expect_none(frames_used[FRAME_KERNEL] - kernel_frames_at_boot, "kernel frames");
}

static void plug_in_audit(void)
{
	watch.booted = audit_at_boot;
	watch.leaving_kernel = audit_if_due;
	watch.halting = audit_at_halt;
	watch.fault_succeeded = audit_fault;
	watch.frame_freed = audit_poison;
	watch.fails_allocation = audit_fails_allocation;
}

PLUG_IN(plug_in_audit);
