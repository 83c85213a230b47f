/* What libFuzzer calls, and what it offers. */
#pragma once

#include "kernel/lib/base.h"

#include <stdlib.h>
#include <string.h>

/* libFuzzer saves the input that led here, and prints the stack. */
#define REQUIRE(condition) ((condition) ? (void)0 : abort())

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t capacity);
