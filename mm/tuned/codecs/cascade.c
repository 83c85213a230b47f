/*
 * The cascade: the stride codec, which is quick, and LZO for a page that has no records or that
 * the stride codec leaves too large.
 *
 * The first byte says which of the two wrote the rest.
 */
#include "mm/tuned/codecs/stride.h"

/* Below this, LZO seldom saves enough to repay its time. */
#define GOOD_ENOUGH (PAGE_SIZE * 5 / 8)

enum { BY_STRIDE = 0x20, BY_LZO }; /* the upper four bits are the format's version */

static size_t cascade_compress(const uint8_t *page, uint8_t *out, size_t limit)
{
	if (limit == 0)
		return 0;

	size_t stride = stride_guess(page);
	size_t size = stride ? stride_write(page, stride, out + 1, MIN(limit - 1, GOOD_ENOUGH)) : 0;

	out[0] = size ? BY_STRIDE : BY_LZO;
	if (!size)
		size = codec_lzo.compress(page, out + 1, limit - 1);
	return size ? size + 1 : 0;
}

static bool cascade_decompress(const uint8_t *in, size_t size, uint8_t *page)
{
	if (size == 0 || (in[0] != BY_STRIDE && in[0] != BY_LZO))
		return false;
	return (in[0] == BY_STRIDE ? codec_stride : codec_lzo).decompress(in + 1, size - 1, page);
}

const struct codec codec_cascade = { cascade_compress, cascade_decompress };
