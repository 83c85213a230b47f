/* Each radix node's marks must tell the truth about what lies below it. */
#include "mm/radix.h"

static size_t node_audit(const struct radix_node *node, unsigned height)
{
	size_t nodes = 1;

	EXPECT(node->marks[RADIX_ANY], "the radix node at %p is empty", node);
	for (unsigned slot = 0; slot < RADIX_SLOTS; slot++) {
		const struct radix_node *child = height > 1 ? node->slots[slot] : NULL;
		bool full = node->slots[slot], tagged = node->marks[RADIX_TAGGED] >> slot & 1;

		EXPECT(full == (node->marks[RADIX_ANY] >> slot & 1),
		       "slot %u of the radix node at %p is wrongly marked", slot, node);
		EXPECT(child ? tagged == !!child->marks[RADIX_TAGGED] : full || !tagged,
		       "slot %u of the radix node at %p is wrongly tagged", slot, node);
		if (child)
			nodes += node_audit(child, height - 1);
	}
	return nodes;
}

size_t radix_audit(const struct radix *tree)
{
	return tree->root ? node_audit(tree->root, tree->height) : 0;
}
