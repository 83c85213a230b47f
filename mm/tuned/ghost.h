/* Ghosts: the notes of evicted pages, by which a read is recognised as a refault. */
#pragma once

#include "mm/tuned/notes.h"

void ghost_init(void);

/* The page is about to leave memory. */
void ghost_remember(const struct page *page);

/* The notes that it left with, or NULL if they are forgotten. */
const struct notes *ghost_recall(const struct page *page);

/* A file's page has come back without a read. */
void ghost_forget(const struct page *page);
