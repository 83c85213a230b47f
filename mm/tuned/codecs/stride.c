/*
 * The stride codec, for pages of records.
 *
 * A heap is much like a table: its records are the rows, all `stride` words long.  Down a column,
 * a word tends to stay the same, or to grow by the same step.  So the page is read by columns, and
 * each word is expected to be the last one plus the last step.  Both of those stay in registers.
 *
 * The output is the version and the stride, a byte each; tokens for one column after another; and
 * four zero bytes, so that a token can be read or written as a whole word.  A token is a little-
 * endian number, whose lowest set bit tells its kind.  The bits above that are its value.
 *
 *   kind     ends in   bytes   the value is                            the step becomes
 *   RECENT         1     1     the word's place in `recent`            0
 *   NEAR          10     2     the word less the last, signed          that difference
 *   RUN          100     1     a count of expected words, less 1       no different
 *   MIDDLE      1000     3     as for NEAR                             that difference
 *   FAR        10000     4     as for NEAR                             that difference
 *   WHOLE      00000     5     as for NEAR, in the four other bytes    that difference
 *
 * The last word and the step are 0 at the top of each column, and no run passes its foot.  `recent`
 * starts as zeros; a word given by a difference goes into it, at the place that its hash picks.
 */
#include "mm/tuned/codecs/stride.h"

#include "mm/compress/word.h"

#define VERSION     1
#define HEADER      2
#define MAX_RUN     32
#define RECENT_BITS 7

#define SAMPLE     96 /* words, from the middle of the page */
#define SHAPE_BITS 8
#define MIN_VOTES  3

/* A token is its value * 2 * kind + kind. */
enum kind { WHOLE = 0, RECENT = 1, NEAR = 2, RUN = 4, MIDDLE = 8, FAR = 16 };

static uint32_t recent[1 << RECENT_BITS];

INLINE size_t hash(uint32_t word, size_t bits)
{
	return word * GOLDEN >> (32 - bits);
}

/*
 * Records of one type differ mostly in their words' low bits.  So the upper bits of a few words in
 * a row make a shape, and the distance back to the same shape gets a vote if it predicts the word.
 * Padding within records votes for a stride of 1, so that wins only if no other does.
 */
IN_ONE_PAGE size_t stride_guess(const uint8_t *page)
{
	static uint8_t seen_at[1 << SHAPE_BITS], votes[SAMPLE];
	const any_u32 *sample = (const any_u32 *)(page + PAGE_SIZE / 2);
	uint32_t shape = 0, best = 0, most = MIN_VOTES - 1;

	memset(seen_at, 0, sizeof seen_at);
	memset(votes, 0, sizeof votes);
	for (int i = 1; i < SAMPLE; i++) {
		shape = (shape << 6) + (sample[i] >> 12);

		uint8_t *seen = &seen_at[hash(shape, SHAPE_BITS)];
		int before = *seen, stride = i - before;

		*seen = i;
		if (sample[i] - sample[before] == sample[before] - sample[before - stride] &&
		    ++votes[stride] > most && stride > 1) {
			most = votes[stride];
			best = stride;
		}
	}
	return best == 0 && votes[1] >= SAMPLE / 8 ? 1 : best;
}

/* Whether a signed difference fits in a token of this kind and size. */
INLINE bool fits(uint32_t step, enum kind kind, size_t size)
{
	uint32_t half = (1u << (size * 8 - 2)) / kind;

	return step + half < 2 * half;
}

INLINE uint8_t *put(uint8_t *out, uint32_t value, enum kind kind, size_t size)
{
	WORD_AT(out) = value * 2 * kind + kind;
	return out + size;
}

INLINE uint8_t *put_step(uint8_t *out, uint32_t step)
{
	if (fits(step, NEAR, 2))
		return put(out, step, NEAR, 2);
	if (fits(step, MIDDLE, 3))
		return put(out, step, MIDDLE, 3);
	if (fits(step, FAR, 4))
		return put(out, step, FAR, 4);
	*out = WHOLE;
	WORD_AT(out + 1) = step;
	return out + 1 + WORD;
}

IN_ONE_PAGE size_t stride_write(const uint8_t *page, size_t stride, uint8_t *start, size_t limit)
{
	if (limit < HEADER + WORD)
		return 0;

	const uint8_t *foot = page + PAGE_SIZE, *end = start + limit - WORD;
	uint8_t *out = start + HEADER;
	size_t row = stride * WORD;

	memset(recent, 0, sizeof recent);
	for (const uint8_t *top = page; top < page + row; top += WORD) {
		uint32_t last = 0, step = 0;

		for (const uint8_t *at = top; at < foot;) {
			if (RARELY(out >= end))
				return 0;

			uint32_t word = WORD_AT(at);

			at += row;
			if (word - last == step) {
				size_t more = 0;

				last = word;
				while (at < foot && WORD_AT(at) - last == step &&
				       more < MAX_RUN - 1) {
					last += step;
					at += row;
					more++;
				}
				out = put(out, more, RUN, 1);
				continue;
			}
			step = word - last;
			last = word;

			size_t place = hash(word, RECENT_BITS);

			if (recent[place] == word) {
				out = put(out, place, RECENT, 1);
				step = 0;
			} else {
				recent[place] = word;
				out = put_step(out, step);
			}
		}
	}
	if (out > end)
		return 0;
	start[0] = VERSION;
	start[1] = stride;
	WORD_AT(out) = 0;
	return out + WORD - start;
}

static size_t stride_compress(const uint8_t *page, uint8_t *out, size_t limit)
{
	size_t stride = stride_guess(page);

	return stride_write(page, MAX(stride, 1), out, limit);
}

/* The signed value of a token of this kind and size. */
INLINE uint32_t step_in(uint32_t token, enum kind kind, size_t size)
{
	size_t spare = 32 - size * 8;

	return (int32_t)(token << spare) >> (spare + LOG2(2 * kind));
}

IN_ONE_PAGE static bool stride_decompress(const uint8_t *in, size_t size, uint8_t *page)
{
	if (size < HEADER + WORD || in[0] != VERSION || in[1] == 0)
		return false;

	const uint8_t *foot = page + PAGE_SIZE, *end = in + size - WORD;
	size_t row = in[1] * WORD;

	in += HEADER;
	memset(recent, 0, sizeof recent);
	for (uint8_t *top = page; top < page + row; top += WORD) {
		uint32_t last = 0, step = 0;

		for (uint8_t *at = top; at < foot; at += row) {
			if (RARELY(in >= end))
				return false;

			uint32_t token = WORD_AT(in);

			if (token & RECENT) {
				WORD_AT(at) = last = recent[(uint8_t)token / 2];
				step = 0;
				in++;
				continue;
			}
			if (token & NEAR) {
				step = step_in(token, NEAR, 2);
				in += 2;
			} else if (token & RUN) {
				uint8_t *stop = at + (uint8_t)token / (2 * RUN) * row;

				if (RARELY(stop >= foot))
					return false;
				WORD_AT(at) = last += step;
				while (at != stop) {
					at += row;
					WORD_AT(at) = last += step;
				}
				in++;
				continue;
			} else if (token & MIDDLE) {
				step = step_in(token, MIDDLE, 3);
				in += 3;
			} else if (token & FAR) {
				step = step_in(token, FAR, 4);
				in += 4;
			} else {
				step = WORD_AT(in + 1);
				in += 1 + WORD;
			}
			WORD_AT(at) = last += step;
			recent[hash(last, RECENT_BITS)] = last;
		}
	}
	return in == end && WORD_AT(end) == 0;
}

const struct codec codec_stride = { stride_compress, stride_decompress };
