/* The match table.  No codec sleeps, so one table serves them all. */
#include "mm/codec/lz.h"

uint32_t lz_table[1 << LZ_HASH_BITS];
uint32_t lz_clock;
