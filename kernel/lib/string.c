/*
 * Copying, filling and comparing memory.
 *
 * An emulator runs `rep movs` one element at a time, with its full cost for a jump after each.
 * A loop that moves a block of words per turn is several times faster there.
 */
#include "kernel/lib/string.h"

struct block {
	any_u32 words[8];
} __attribute__((may_alias));

/* Copies upwards, reading each word before it writes it; memmove() relies on that. */
void *memcpy(void *to, const void *from, size_t size)
{
	uint8_t *out = to;
	const uint8_t *in = from;

	for (; size >= sizeof(struct block); size -= sizeof(struct block)) {
		*(struct block *)out = *(const struct block *)in;
		out += sizeof(struct block);
		in += sizeof(struct block);
	}
	while (size--)
		*out++ = *in++;
	return to;
}

void *memmove(void *to, const void *from, size_t size)
{
	if ((uintptr_t)to - (uintptr_t)from >= size)
		return memcpy(to, from, size);
	while (size--)
		((uint8_t *)to)[size] = ((const uint8_t *)from)[size];
	return to;
}

void *memset(void *to, int byte, size_t size)
{
	uint32_t word = (uint8_t)byte * 0x01010101u;
	uint8_t *out = to;

	for (; size >= sizeof(struct block); size -= sizeof(struct block)) {
		*(struct block *)out =
			(struct block){ { word, word, word, word, word, word, word, word } };
		out += sizeof(struct block);
	}
	while (size--)
		*out++ = (uint8_t)byte;
	return to;
}

int memcmp(const void *left, const void *right, size_t size)
{
	for (const uint8_t *a = left, *b = right; size--; a++, b++)
		if (*a != *b)
			return *a - *b;
	return 0;
}

size_t strlen(const char *text)
{
	size_t length = 0;

	while (text[length])
		length++;
	return length;
}
