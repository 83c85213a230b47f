/*
 * Sampling: when work on page after page gains nothing, do it on only some of them.
 *
 * Memory has run out only when reclaim has been through every page.  To compress each of 768 MiB in
 * vain takes many seconds, in which nothing else runs.
 */
#pragma once

#include "kernel/lib/base.h"

/* A run of tries that have gained nothing. */
struct sampling {
	int64_t to_beat;
	uint32_t tries;
	uint32_t skips; /* since the last try */
};

/* Should this page be passed over?  `gains` is a running total of what the work has achieved.  As
 * soon as that rises, every page is tried again. */
bool sampling_skips(struct sampling *run, int64_t gains);
