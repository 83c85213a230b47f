/* The stride codec in its two steps, so that the cascade can stop after the first. */
#pragma once

#include "mm/compress/codec.h"

/* The likely size of the page's records in words, or 0 if a sample of it shows none. */
size_t stride_guess(const uint8_t *page);

/* Like a codec's `compress`.  Any stride of 1 to 255 words is correct, but few are good. */
size_t stride_write(const uint8_t *page, size_t stride, uint8_t *start, size_t limit);

extern const struct codec codec_stride;
