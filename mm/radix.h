/*
 * Radix trees: a sparse array of pointers, indexed by any 32-bit number.
 *
 * Each node has 64 slots and takes six bits of the index; the tree is as tall as its largest index
 * needs.  An item can carry one tag, which each node above it repeats, so that the tagged items are
 * found without visiting the rest.  An all-zero struct radix is an empty tree.  Nothing sleeps.
 */
#pragma once

#include "kernel/lib/base.h"

struct radix {
	struct radix_node *root;
	unsigned height;
};

enum radix_filter { RADIX_ANY, RADIX_TAGGED };

void *radix_get(const struct radix *tree, uint32_t index);

/* Store or replace an item.  False, with nothing changed, if memory is short; replacing cannot
 * fail. */
bool radix_set(struct radix *tree, uint32_t index, void *item);

/* Remove an item, if it is there, with its tag and any node left empty. */
void radix_remove(struct radix *tree, uint32_t index);

/* Set or clear the tag of an item that is there. */
void radix_tag(struct radix *tree, uint32_t index, bool tagged);

/* The first item at or after *index, which is moved to it; or NULL. */
void *radix_next(const struct radix *tree, uint32_t *index, enum radix_filter filter);

/* Visit the items from `index`, a variable, up to `end`.  The body may change the tree, or sleep.
 */
#define radix_for_each(item, tree, index, end) \
	for (; ((item) = radix_next(tree, &(index), RADIX_ANY)) && (index) < (end); (index)++)
