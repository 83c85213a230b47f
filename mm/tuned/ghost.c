/*
 * An anonymous page keeps its descriptor, and so its notes.  A file's page does not, so they go in
 * a table, at a place chosen by its block on the disk.  Newer notes overwrite older ones, and the
 * table remembers about as many evictions as RAM has frames.
 */
#include "mm/tuned/ghost.h"

#include "mm/page/object.h"

struct ghost {
	uint32_t block; /* 0 for none: no file has that one */
	struct notes notes;
};

static struct ghost *ghosts;

void ghost_init(void)
{
	ghosts = frame_alloc_table(frame_count * sizeof *ghosts);
}

static struct ghost *place_of(const struct page *page)
{
	return &ghosts[page->blocks[0] % frame_count];
}

void ghost_remember(const struct page *page)
{
	if (!page_is_anonymous(page))
		*place_of(page) = (struct ghost){ page->blocks[0], *notes_of(page) };
}

const struct notes *ghost_recall(const struct page *page)
{
	if (page_is_anonymous(page))
		return notes_of(page);

	const struct ghost *ghost = place_of(page);

	return ghost->block == page->blocks[0] ? &ghost->notes : NULL;
}

void ghost_forget(const struct page *page)
{
	if (ghost_recall(page))
		place_of(page)->block = 0;
}
