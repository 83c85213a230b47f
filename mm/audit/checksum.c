/* The checksum that shows whether a page came back from swap as it went. */
#include "mm/swap.h"

/* Each step is reversible, so any one changed word changes the result; the rotation makes order
 * count. */
uint32_t swap_checksum(const uint8_t *bytes, size_t size)
{
	uint32_t sum = size;

#pragma GCC unroll 8
	for (; size >= sizeof sum; size -= sizeof sum, bytes += sizeof sum)
		sum = ((sum << 5 | sum >> 27) ^ *(const any_u32 *)bytes) * 0x9e3779b1u;
	while (size--)
		sum = (sum ^ *bytes++) * 0x9e3779b1u;
	return sum;
}
