/* A list against an array that holds the same items in order. */
#include "kernel/lib/list.h"
#include "tests/host/support/check.h"

#define ITEMS 20

struct item {
	unsigned number;
	struct list link;
};

static struct item items[ITEMS];
static struct list head = LIST_INIT(head);
static unsigned model[ITEMS], length;

static void model_remove(unsigned number)
{
	unsigned kept = 0;

	for (unsigned i = 0; i < length; i++)
		if (model[i] != number)
			model[kept++] = model[i];
	length = kept;
}

static void compare(void)
{
	unsigned i = 0;

	list_for_each(item, &head, struct item, link) {
		CHECK(i < length && item->number == model[i++]);
		CHECK(item->link.next->prev == &item->link);
	}
	CHECK(i == length && list_is_empty(&head) == !length);
	CHECK(list_first(&head, struct item, link) == (length ? &items[model[0]] : NULL));
}

static void remove_while_visiting(void)
{
	list_for_each(item, &head, struct item, link) {
		if (random_below(2)) {
			list_remove(&item->link);
			model_remove(item->number);
		}
	}
}

int main(void)
{
	for (unsigned i = 0; i < ITEMS; i++) {
		items[i].number = i;
		list_init(&items[i].link);
	}
	for (int step = 0; step < 20000; step++) {
		struct item *item = &items[random_below(ITEMS)];

		model_remove(item->number);
		if (random_below(2)) {
			list_move(&head, &item->link);
			model[length++] = item->number;
		} else {
			list_remove(&item->link);
		}
		if (random_below(10) == 0)
			remove_while_visiting();
		compare();
	}
	return 0;
}
