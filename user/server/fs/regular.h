/*
 * Regular files.  A file's contents are a memory object, so read, write and mmap all meet in the
 * same pages, and the server never sees the bytes.  Everything here may sleep.
 */
#pragma once

#include "user/server/fs/node.h"

extern const struct file_operations regular_operations;

/* How often writing some file back has failed. */
extern uint32_t regular_write_failures;

int regular_truncate(struct node *node, uint64_t size);

/* Write the dirty pages, if there are any, and note a failure in node->write_failed. */
void regular_write_back(struct node *node);

/* The same for a node about to be evicted, whose failure no fsync will be able to report. */
void regular_write_back_last(struct node *node);

/* Release the object, with any dirty pages.  Nobody else may be using the node. */
void regular_drop_object(struct node *node);
