/* The root disk as a whole.  fs_mount(), fs_sync() and fs_shutdown() are in fs.h. */
#pragma once

#include "user/server/fs/node.h"

/*
 * Make one file survive a power cut.  -EIO if a write has failed since the last call.
 * May sleep.
 */
int mount_sync_node(struct node *node);
