/*
 * Every alternative by name.  The first of each list is the core's, and a name here is also a value
 * of the setting.  To add one, write a file that defines `policy_NAME` (or `codec_NAME`,
 * `store_NAME`, `sizing_NAME`), and put X(NAME) at the end of its list.
 */
#pragma once

#define CODECS(X)   X(lzo) X(lzf) X(wkdm) X(wk4x4) X(cascade) X(dense) X(stride)
#define STORES(X)   X(cells) X(chunks) X(zones)
#define SIZINGS(X)  X(profit) X(cost) X(fixed) X(refault)
#define POLICIES(X) X(lru) X(clock) X(fifo)

/* CODECS(DECLARE_CODEC) declares every codec, and so on. */
#define DECLARE_CODEC(name)  extern const struct codec codec_##name;
#define DECLARE_STORE(name)  extern const struct store store_##name;
#define DECLARE_SIZING(name) extern const struct sizing sizing_##name;
#define DECLARE_POLICY(name) extern const struct policy policy_##name;
