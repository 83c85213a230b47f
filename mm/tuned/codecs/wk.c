/*
 * WKdm and WK4x4: codecs for pages of pointers and small integers.
 *
 * Such words often share their upper bits with a word seen just before.  Both sides keep the same
 * dictionary of 16 recent words, and a word is described by how it compares with that.  The two
 * codecs differ only in `ways`: in how many places of the dictionary a given word may be.
 *
 * The dictionary starts as zeros.  A hash of a word's bits 10 to 17 picks its set: one entry in
 * WKdm, and four, newest first, in WK4x4.
 *
 *   tag      the word                                 also stored
 *   ZERO     is zero                                  nothing
 *   EXACT    is in its set                            the entry's index, 4 bits
 *   PARTIAL  shares its upper 22 bits with an entry   the index, then its low 10 bits
 *   MISS     matches no entry                         all of it
 *
 * A word that is not zero then replaces the entry it matched, or else its set's oldest, and becomes
 * the newest.
 *
 * The output starts with struct header, whose 1,024 tags fill each byte from its low bits up.  The
 * indices and low bits come last, in the order of their words, most significant bit first.
 */
#include "mm/compress/codec.h"
#include "mm/tuned/codecs/bits.h"

#define VERSION    1
#define GROUP      4 /* words whose tags share a byte */
#define GROUPS     (PAGE_SIZE / WORD / GROUP)
#define INDEX_BITS 4
#define LOW_BITS   10
#define LOW_MASK   ((1u << LOW_BITS) - 1)

enum tag { ZERO, EXACT, PARTIAL, MISS };

/* The words that missed follow this, and then a stream of indices and low bits. */
struct header {
	uint8_t version, ways;
	uint16_t stream_at;
	uint8_t tags[GROUPS];
} PACKED;

static uint32_t dictionary[1 << INDEX_BITS];

/* The index of the word with the same upper bits or, failing that, of the oldest in its set. */
INLINE size_t look_up(uint32_t word, size_t ways)
{
	size_t index = ROUND_DOWN((word >> LOW_BITS & 0xff) * GOLDEN >> (32 - INDEX_BITS), ways);

	while (index % ways < ways - 1 && (dictionary[index] ^ word) >> LOW_BITS)
		index++;
	return index;
}

/* Replace an entry, and make it the newest of its set. */
INLINE void replace(size_t index, uint32_t word, size_t ways)
{
	for (; index % ways; index--)
		dictionary[index] = dictionary[index - 1];
	dictionary[index] = word;
}

INLINE size_t wk_compress(const uint8_t *page, uint8_t *out, size_t limit, size_t ways)
{
	struct header *header = (struct header *)out;
	struct writer hits = { 0 };
	size_t size = sizeof *header;

	memset(dictionary, 0, sizeof dictionary);
	for (size_t group = 0; group < GROUPS && size <= limit; group++) {
		uint32_t tags = 0;

		UNROLL
		for (size_t i = 0; i < GROUP; i++) {
			uint32_t word = WORD_AT(page + (group * GROUP + i) * WORD);

			if (word == 0)
				continue;

			uint32_t index = look_up(word, ways), difference = dictionary[index] ^ word;

			replace(index, word, ways);
			if (difference > LOW_MASK) {
				tags |= MISS << 2 * i;
				if ((size += WORD) <= limit)
					WORD_AT(out + size - WORD) = word;
			} else if (difference) {
				tags |= PARTIAL << 2 * i;
				put_bits(&hits, index << LOW_BITS | (word & LOW_MASK),
					 INDEX_BITS + LOW_BITS);
			} else {
				tags |= EXACT << 2 * i;
				put_bits(&hits, index, INDEX_BITS);
			}
		}
		header->tags[group] = tags;
	}
	if (size + DIVIDE_UP(hits.at, 8) > limit)
		return 0;
	header->version = VERSION;
	header->ways = ways;
	header->stream_at = size;
	memcpy(out + size, bit_stream, DIVIDE_UP(hits.at, 8));
	return size + DIVIDE_UP(hits.at, 8);
}

INLINE bool wk_decompress(const uint8_t *in, size_t size, uint8_t *page, size_t ways)
{
	const struct header *header = (const struct header *)in;

	if (size < sizeof *header || size > STREAM_SIZE || header->version != VERSION ||
	    header->ways != ways || header->stream_at > size)
		return false;

	const uint8_t *miss = in + sizeof *header, *stream = in + header->stream_at;
	uint32_t at = 0;

	memcpy(bit_stream, stream, in + size - stream);
	memset(dictionary, 0, sizeof dictionary);
	for (size_t group = 0; group < GROUPS; group++) {
		uint32_t tags = header->tags[group];

		UNROLL
		for (size_t i = 0; i < GROUP; i++) {
			uint32_t tag = tags >> 2 * i & MISS, word = 0;

			if (tag == MISS) {
				if (miss + WORD > stream)
					return false;
				word = WORD_AT(miss);
				miss += WORD;
				replace(look_up(word, ways), word, ways);
			} else if (tag != ZERO) {
				uint32_t bits = peek_bits(at) >> (32 - INDEX_BITS - LOW_BITS);

				word = dictionary[bits >> LOW_BITS];
				word = tag == EXACT ? word : (word & ~LOW_MASK) | (bits & LOW_MASK);
				at += tag == EXACT ? INDEX_BITS : INDEX_BITS + LOW_BITS;
				replace(bits >> LOW_BITS, word, ways);
			}
			WORD_AT(page + (group * GROUP + i) * WORD) = word;
		}
	}
	return miss == stream && DIVIDE_UP(at, 8) == size - header->stream_at;
}

/* With `ways` a constant, the compiler leaves nothing of the loops over a set of one. */
#define WK_CODEC(name, ways)                                                                       \
	IN_ONE_PAGE static size_t name##_compress(const uint8_t *page, uint8_t *out, size_t limit) \
	{                                                                                          \
		return wk_compress(page, out, limit, ways);                                        \
	}                                                                                          \
	IN_ONE_PAGE static bool name##_decompress(const uint8_t *in, size_t size, uint8_t *page)   \
	{                                                                                          \
		return wk_decompress(in, size, page, ways);                                        \
	}                                                                                          \
	const struct codec codec_##name = { name##_compress, name##_decompress }

WK_CODEC(wkdm, 1);
WK_CODEC(wk4x4, 4);
