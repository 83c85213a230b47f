/*
 * A node's `height` is 1 if its slots hold items, and one more for each level above.
 *
 * Between calls no node is empty and the root is no taller than it must be.  A search relies on
 * the first: a marked slot is sure to lead to an item.
 */
#include "mm/radix.h"

SLAB_CACHE(radix_nodes, struct radix_node, FRAME_KERNEL);

/* How many bits of an index are left for the nodes below this height. */
static unsigned shift_at(unsigned height)
{
	return (height - 1) * RADIX_BITS;
}

static unsigned slot_at(unsigned height, uint32_t index)
{
	return (index >> shift_at(height)) % RADIX_SLOTS;
}

static bool reaches(const struct radix *tree, uint32_t index)
{
	return tree->root && index >> shift_at(tree->height) < RADIX_SLOTS;
}

static void mark(struct radix_node *node, unsigned slot, enum radix_filter filter, bool set)
{
	uint64_t bit = 1ull << slot;

	node->marks[filter] = set ? node->marks[filter] | bit : node->marks[filter] & ~bit;
}

static void fill(struct radix_node *node, unsigned slot, void *content)
{
	node->slots[slot] = content;
	mark(node, slot, RADIX_ANY, content);
}

void *radix_get(const struct radix *tree, uint32_t index)
{
	void *found = reaches(tree, index) ? tree->root : NULL;

	for (unsigned height = tree->height; found && height > 0; height--)
		found = ((struct radix_node *)found)->slots[slot_at(height, index)];
	return found;
}

/* Add roots, each with the last in its first slot, until the tree reaches `index`. */
static bool grow(struct radix *tree, uint32_t index)
{
	while (!reaches(tree, index)) {
		struct radix_node *root = slab_alloc(&radix_nodes);

		if (!root)
			return false;
		if (tree->root) {
			fill(root, 0, tree->root);
			mark(root, 0, RADIX_TAGGED, tree->root->marks[RADIX_TAGGED]);
		}
		tree->root = root;
		tree->height++;
		/* An empty root has nothing below it, so it can stand at any height. */
		while (!root->marks[RADIX_ANY] && !reaches(tree, index))
			tree->height++;
	}
	return true;
}

/* Drop roots that have nothing beyond their first slot, unless that holds an item. */
static void shrink(struct radix *tree)
{
	while (tree->root && tree->root->marks[RADIX_ANY] <= (tree->height > 1 ? 1 : 0)) {
		struct radix_node *root = tree->root;

		tree->root = root->slots[0];
		tree->height = tree->root ? tree->height - 1 : 0;
		slab_free(&radix_nodes, root);
	}
}

static bool insert(struct radix_node *node, unsigned height, uint32_t index, void *item)
{
	for (; node && height > 1; height--) {
		unsigned slot = slot_at(height, index);

		if (!node->slots[slot])
			fill(node, slot, slab_alloc(&radix_nodes));
		node = node->slots[slot];
	}
	if (node)
		fill(node, slot_at(1, index), item);
	return node;
}

bool radix_set(struct radix *tree, uint32_t index, void *item)
{
	if (grow(tree, index) && insert(tree->root, tree->height, index, item))
		return true;
	radix_remove(tree, index); /* frees the nodes of the unfinished path */
	return false;
}

/* Tag, untag or remove an item; then, on the way back up, make each node agree with its child. */
static void update(struct radix_node *node, unsigned height, uint32_t index, bool keep, bool tagged)
{
	unsigned slot = slot_at(height, index);

	if (height > 1 && node->slots[slot]) {
		struct radix_node *child = node->slots[slot];

		update(child, height - 1, index, keep, tagged);
		tagged = child->marks[RADIX_TAGGED];
		keep = child->marks[RADIX_ANY];
		if (!keep)
			slab_free(&radix_nodes, child);
	}
	mark(node, slot, RADIX_TAGGED, tagged);
	if (!keep)
		fill(node, slot, NULL);
}

void radix_remove(struct radix *tree, uint32_t index)
{
	if (reaches(tree, index))
		update(tree->root, tree->height, index, false, false);
	shrink(tree);
}

void radix_tag(struct radix *tree, uint32_t index, bool tagged)
{
	EXPECT(radix_get(tree, index), "there is no item to tag at index %u", index);
	update(tree->root, tree->height, index, true, tagged);
}

/* Look in the slot that *index falls in, then from the start of the next marked one. */
static void *search(struct radix_node *node, unsigned height, uint32_t *index,
		    enum radix_filter filter)
{
	unsigned slot = slot_at(height, *index), shift = shift_at(height);
	uint64_t marks = node->marks[filter] >> slot;
	void *found = marks & 1 ? node->slots[slot] : NULL;

	if (found && height > 1)
		found = search(found, height - 1, index, filter);
	if (found || marks <= 1)
		return found;
	*index = ((*index >> shift) + __builtin_ctzll(marks & ~1ull)) << shift;
	return search(node, height, index, filter);
}

void *radix_next(const struct radix *tree, uint32_t *index, enum radix_filter filter)
{
	return reaches(tree, *index) ? search(tree->root, tree->height, index, filter) : NULL;
}
