/* Regret: the mean stall, in nanoseconds, that has come of giving up a page of each kind. */
#pragma once

#include "mm/tuned/worth.h"

uint32_t regret_of(enum kind kind);

/* A page has been given up, in the belief that it will not be wanted for `wait` ticks. */
void regret_note_loss(enum kind kind, uint32_t wait);

/* It has been wanted back after `age` ticks, and a program has stalled for it. */
void regret_note_return(enum kind kind, uint32_t age, uint32_t stall);

/* A page was kept, and wanted: to give it up would have cost this much. */
void regret_note_escape(enum kind kind, uint32_t stall);

/* Count the losses that have had time to be regretted.  Call it every few ticks. */
void regret_review(void);
