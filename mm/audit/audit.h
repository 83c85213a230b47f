/*
 * The audit behind `check=on`: recount everything, and panic at the first disagreement.
 *
 * It runs between a program's instructions, when every other thread is at a point where it may
 * sleep.  So what it checks is exactly what must be true whenever kernel code sleeps.
 */
#pragma once

#include "mm/slab.h"

/* Audit, if enough has happened since last time to make that cheap in proportion.  May sleep. */
void audit_if_due(void);

/* Note what the kernel holds before any program has run; at the end, see that it holds no more. */
void audit_at_boot(void);
void audit_at_halt(void);

/* Fill a frame that is being freed with junk, which the audit expects to find there still. */
void audit_poison(struct frame *frame);

/* True for the Nth frame or slab object that is asked for after `check.fail_at=N` is set. */
bool audit_fails_allocation(void);

/* Each belongs to its own module.  Only the audit and the counters look at them from outside. */
extern struct slab_cache area_slabs, mapping_slabs, object_slabs, page_slabs, process_slabs,
	space_slabs;
extern struct radix published;

/* The parts.  The first returns how many frames, all of this use, a directory maps for ring 3. */
size_t audit_directory(const uint32_t *directory, enum frame_use use);
void audit_frames(void);
void audit_spaces(void);
void audit_pages(void);
