/* Swappiness weighs anonymous against file pages, by sending some of one kind round again. */
#include "mm/lru.h"

#define EVEN_SWAPPINESS 100
#define WORTH_SEEKING   32 /* spare one kind of page only while 1 in this many is of the other */

/* Swappiness 0 always passes over anonymous pages, 200 over file pages, and 100 over neither. */
bool swappiness_spares(const struct frame *frame)
{
	static int credit;
	const struct lru *inactive = &lru_lists[LRU_INACTIVE];
	bool anonymous = page_is_anonymous(frame->page);
	int favour = ((int)settings.swappiness - EVEN_SWAPPINESS) * (anonymous ? -1 : 1);
	size_t others = anonymous ? inactive->length - inactive->anonymous : inactive->anonymous;

	if (favour <= 0 || others * WORTH_SEEKING < inactive->length)
		return false;
	credit += favour;
	if (credit < EVEN_SWAPPINESS)
		return false;
	credit -= EVEN_SWAPPINESS;
	return true;
}
