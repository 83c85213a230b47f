/*
 * What sets each codec apart: LZO and LZF against their libraries, the others against
 * their word.
 */
#include "mm/catalog.h"
#include "mm/compress/codec.h"
#include "tests/host/support/check.h"
#include "tests/host/support/pages.h"

#include <glob.h>
#include <liblzf/lzf.h>
#include <lzo/lzo1x.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

CODECS(DECLARE_CODEC)

#define AMPLE        (2 * PAGE_SIZE)
#define WK_HEADER    260
#define STRIDE_FRAME 6 /* the bytes around the tokens */

static uint8_t page[PAGE_SIZE], packed[AMPLE], unpacked[PAGE_SIZE];

static bool decodes_to_page(const struct codec *codec, const uint8_t *bytes, size_t size)
{
	uint8_t *in = exact_copy(bytes, size);
	bool valid = codec->decompress(in, size, memset(unpacked, 0x55, PAGE_SIZE));

	free(in);
	return valid && memcmp(page, unpacked, PAGE_SIZE) == 0;
}

static size_t size_by(const struct codec *codec)
{
	return codec->compress(page, packed, AMPLE);
}

static size_t size_by_liblzo(lzo_compress_t compress)
{
	static lzo_align_t memory[LZO1X_999_MEM_COMPRESS / sizeof(lzo_align_t) + 1];
	lzo_uint size;

	CHECK(compress(page, PAGE_SIZE, packed, &size, memory) == LZO_E_OK);
	return size;
}

static void against_the_libraries(void)
{
	lzo_uint length = PAGE_SIZE;

	CHECK(lzo1x_decompress_safe(packed, size_by(&codec_lzo), unpacked, &length, NULL) ==
	      LZO_E_OK);
	CHECK(length == PAGE_SIZE && memcmp(page, unpacked, PAGE_SIZE) == 0);
	CHECK(decodes_to_page(&codec_lzo, packed, size_by_liblzo(lzo1x_1_compress)));
	CHECK(decodes_to_page(&codec_lzo, packed, size_by_liblzo(lzo1x_999_compress)));

	memset(unpacked, 0x55, PAGE_SIZE);
	CHECK(lzf_decompress(packed, size_by(&codec_lzf), unpacked, PAGE_SIZE) == PAGE_SIZE);
	CHECK(memcmp(page, unpacked, PAGE_SIZE) == 0);
	CHECK(decodes_to_page(&codec_lzf, packed, lzf_compress(page, PAGE_SIZE, packed, AMPLE)));
}

/* Three opening literals, a tiny match, then a long one: 2 + 31 + 15 * 255 + 233 bytes. */
static void lzo_by_hand(void)
{
	uint8_t stream[] = { 0x14, 'a', 'b', 'c', 0, 0, 0x20, [22] = 233, 0, 0, 0x11, 0, 0 };

	memset(page, 'c', PAGE_SIZE);
	page[0] = 'a';
	page[1] = 'b';
	CHECK(decodes_to_page(&codec_lzo, stream, sizeof stream));

	static const struct {
		uint8_t at, byte;
	} faults[] = {
		{ 22, 232 },   /* a byte short of a page */
		{ 22, 234 },   /* a byte over */
		{ 4, 3 << 2 }, /* a match from just before the page */
		{ 6, 0x10 },   /* a far match */
		{ 25, 0x19 },  /* no end mark */
		{ 27, 1 },
	};

	for (size_t i = 0; i < LENGTH(faults); i++) {
		memcpy(packed, stream, sizeof stream);
		packed[faults[i].at] = faults[i].byte;
		CHECK(!codec_lzo.decompress(packed, sizeof stream, unpacked));
	}
}

static void fill_words(uint32_t first, uint32_t step, uint32_t period)
{
	for (size_t i = 0; i < PAGE_SIZE / 4; i++)
		((any_u32 *)page)[i] = first + i % period * step;
}

static void wk_costs(const struct codec *codec)
{
	fill_words(0, 0, 1);
	CHECK(size_by(codec) == WK_HEADER);
	fill_words(0x12345000, 0, 1); /* a miss, then exact matches */
	CHECK(size_by(codec) == WK_HEADER + 4 + DIVIDE_UP(1023 * 4, 8));
	fill_words(0x12345000, 1, 1024); /* a miss, then partial matches */
	CHECK(size_by(codec) == WK_HEADER + 4 + DIVIDE_UP(1023 * 14, 8));
	fill_words(0x1000, 0x1000, 1024); /* misses alone */
	CHECK(size_by(codec) == WK_HEADER + PAGE_SIZE);
}

/* Words that differ only above bit 17 share a hash. */
static void wk_sets(void)
{
	fill_words(1 << 20, 1 << 20, 2);
	CHECK(size_by(&codec_wkdm) == WK_HEADER + PAGE_SIZE);
	fill_words(1 << 20, 1 << 20, 4);
	CHECK(size_by(&codec_wk4x4) == WK_HEADER + 4 * 4 + 1020 / 2);
	fill_words(1 << 20, 1 << 20, 5);
	CHECK(size_by(&codec_wk4x4) == WK_HEADER + PAGE_SIZE);

	/* A word in constant use outlives any number of others, as it would not under FIFO. */
	fill_words(1 << 20, 1 << 20, 1024);
	for (size_t i = 0; i < PAGE_SIZE / 4; i += 2)
		((any_u32 *)page)[i] = 1 << 20;
	CHECK(size_by(&codec_wk4x4) == WK_HEADER + 513 * 4 + DIVIDE_UP(511, 2));
}

/* Records as an allocator leaves them: a count, a type, a pointer to the next, and a hash. */
static void fill_table(size_t stride)
{
	for (size_t i = 0; i < PAGE_SIZE / 4; i++) {
		uint32_t fields[] = { i / stride, 0x085e2ec0, 0x56e10000 + 4 * (i + stride),
				      random_u32() };

		((any_u32 *)page)[i] = i % stride < LENGTH(fields) ? fields[i % stride] : 0;
	}
}

static void stride_costs(void)
{
	fill_words(0, 0, 1); /* runs alone */
	CHECK(size_by(&codec_stride) == STRIDE_FRAME + 1024 / 32);
	fill_words(0x12345000, 8, 1024); /* a whole word, a step, then runs */
	CHECK(size_by(&codec_stride) == STRIDE_FRAME + 5 + 2 + 1024 / 32);

	for (size_t stride = 8; stride <= 28; stride++) {
		fill_table(stride);

		/* Beyond the hashes, only the top of each column costs much. */
		size_t size = size_by(&codec_stride), hashes = 5 * DIVIDE_UP(1024, stride);

		CHECK(packed[1] == stride && size <= hashes + 100);
		CHECK(decodes_to_page(&codec_stride, packed, size));
		CHECK(size < size_by(&codec_wkdm) * 2 / 3 && size < size_by(&codec_lzo) * 2 / 3);
	}
}

/* One column of 32 runs, with the version and stride before them and four zeros after. */
static void stride_by_hand(void)
{
	uint8_t stream[STRIDE_FRAME + 32] = { 1, 1 };

	memset(stream + 2, 0xfc, 32);
	memset(page, 0, PAGE_SIZE);
	CHECK(decodes_to_page(&codec_stride, stream, sizeof stream));

	static const struct {
		uint8_t at, byte;
	} faults[] = {
		{ 1, 0 },     /* no stride */
		{ 1, 3 },     /* a run past the foot of a column */
		{ 33, 0xf4 }, /* a word short of a page */
		{ 33, 0 },    /* a token that reaches into the zeros */
		{ 37, 1 },
	};

	for (size_t i = 0; i < LENGTH(faults); i++) {
		memcpy(packed, stream, sizeof stream);
		packed[faults[i].at] = faults[i].byte;
		CHECK(!codec_stride.decompress(packed, sizeof stream, unpacked));
	}
}

static void cascade_chooses(void)
{
	page_fill(page, PAGE_RECORDS);
	CHECK(size_by(&codec_cascade) == 1 + size_by(&codec_stride));
	page_fill(page, PAGE_TEXT);
	CHECK(size_by(&codec_cascade) == 1 + size_by(&codec_lzo));
}

/* Real text: the C library's headers, which this program could not have been built without. */
static void density_on_headers(void)
{
	size_t library = 0, lzo = 0, dense = 0, pages = 0;
	glob_t headers;

	CHECK(glob("/usr/include/*.h", 0, NULL, &headers) == 0);
	for (size_t i = 0; i < headers.gl_pathc; i++) {
		FILE *file = fopen(headers.gl_pathv[i], "rb");

		CHECK(file);
		for (int n = 0; n < 8 && fread(page, PAGE_SIZE, 1, file); n++, pages++) {
			library += size_by_liblzo(lzo1x_1_compress);
			lzo += size_by(&codec_lzo);
			dense += size_by(&codec_dense);
		}
		fclose(file);
	}
	globfree(&headers);
	printf("%zu pages: liblzo2 %zu bytes, lzo %zu, dense %zu\n", pages, library, lzo, dense);
	CHECK(pages >= 100 && lzo <= library && dense <= lzo * 8 / 10);
}

static void density_on_records(void)
{
	page_fill(page, PAGE_RECORDS);
	CHECK(size_by(&codec_dense) <= size_by(&codec_lzo) * 8 / 10);
}

static void other_versions_are_refused(const struct codec *codec)
{
	page_fill(page, PAGE_RECORDS);

	size_t size = size_by(codec);

	packed[0] *= 2;
	CHECK(!codec->decompress(packed, size, unpacked));
}

int main(void)
{
	CHECK(lzo_init() == LZO_E_OK);
	for (int i = 0; i < 60 * PAGE_KINDS; i++) {
		page_fill(page, i % PAGE_KINDS);
		against_the_libraries();
	}
	lzo_by_hand();
	wk_costs(&codec_wkdm);
	wk_costs(&codec_wk4x4);
	wk_sets();
	stride_costs();
	stride_by_hand();
	cascade_chooses();
	density_on_headers();
	density_on_records();
	other_versions_are_refused(&codec_wkdm);
	other_versions_are_refused(&codec_wk4x4);
	other_versions_are_refused(&codec_cascade);
	other_versions_are_refused(&codec_dense);
	other_versions_are_refused(&codec_stride);
	return 0;
}
