/*
 * The audit behind `check=on`: recount everything, and panic at the first disagreement.
 *
 * It runs between a program's instructions, when every other thread is at a point where it may
 * sleep.  So what it checks is exactly what must be true whenever kernel code sleeps.
 */
#pragma once

/* Audit, if enough has happened since last time to make that cheap in proportion.  May sleep. */
void audit_if_due(void);

/* Note what the kernel holds before any program has run; and at the end, see that it holds no more.
 */
void audit_at_boot(void);
void audit_at_halt(void);

/* The parts. */
void audit_frames(void);
void audit_spaces(void);
void audit_pages(void);
