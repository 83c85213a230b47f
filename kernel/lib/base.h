/*
 * The types and small macros that every file uses.
 *
 * Nothing in kernel/lib/ depends on the rest of the kernel, so ring 3 and the host tests use it
 * too.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint32_t paddr_t;  /* a physical address */
typedef uint32_t vaddr_t;  /* a virtual address in some ring-3 address space */
typedef uint32_t pageno_t; /* a page's number within an object or an address space */

#define KIB        1024u
#define MIB        (1024u * KIB)
#define PAGE_SHIFT 12
#define PAGE_SIZE  (1u << PAGE_SHIFT)

#define NORETURN            __attribute__((noreturn))
#define PACKED              __attribute__((packed))
#define ALIGNED(bytes)      __attribute__((aligned(bytes)))
#define PRINTF(text, first) __attribute__((format(printf, text, first)))

/* These evaluate an argument twice: pass them nothing with a side effect. */
#define MIN(a, b)               ((a) < (b) ? (a) : (b))
#define MAX(a, b)               ((a) > (b) ? (a) : (b))
#define DIVIDE_UP(value, unit)  (((value) + (unit)-1) / (unit))
#define ROUND_UP(value, unit)   (DIVIDE_UP(value, unit) * (unit))
#define ROUND_DOWN(value, unit) ((value) / (unit) * (unit))
#define LENGTH(array)           (sizeof(array) / sizeof((array)[0]))

/* The structure of the given type whose field `member` is at `pointer`. */
#define CONTAINER(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* Words that may sit at any address and overlay any type; x86 reads them in one instruction. */
typedef uint16_t any_u16 __attribute__((aligned(1), may_alias));
typedef uint32_t any_u32 __attribute__((aligned(1), may_alias));
