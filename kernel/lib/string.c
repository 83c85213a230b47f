/*
 * Copying, filling and comparing memory.
 *
 * An emulator runs `rep movs` one element at a time, with its full cost for a jump after each.
 * A loop that moves a block of words per turn is several times faster there, provided that it does
 * not straddle two pages of code, which the alignment prevents.
 */
#include "kernel/lib/string.h"

#define BLOCK (8 * sizeof(uint32_t))

/* Copies upwards, reading each word before it writes it; memmove() relies on that. */
ALIGNED(256) void *memcpy(void *to, const void *from, size_t size)
{
	uint8_t *out = to, *end = out + size;
	const uint8_t *in = from;

	for (; (size_t)(end - out) >= BLOCK; out += BLOCK, in += BLOCK) {
#pragma GCC unroll 8
		for (size_t i = 0; i < BLOCK; i += sizeof(uint32_t))
			*(any_u32 *)(out + i) = *(const any_u32 *)(in + i);
	}
	while (out < end)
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

ALIGNED(256) void *memset(void *to, int byte, size_t size)
{
	uint32_t word = (uint8_t)byte * 0x01010101u;
	uint8_t *out = to, *end = out + size;

	for (; (size_t)(end - out) >= BLOCK; out += BLOCK) {
#pragma GCC unroll 8
		for (size_t i = 0; i < BLOCK; i += sizeof(uint32_t))
			*(any_u32 *)(out + i) = word;
	}
	while (out < end)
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
