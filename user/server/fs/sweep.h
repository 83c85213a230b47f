/* Letting go of nodes that nothing refers to.  The everyday form is fs_sweep(), in fs.h. */
#pragma once

/* Decide how many nodes to keep, from the size of RAM. */
void sweep_init(void);

/* Free every idle node.  May sleep. */
void sweep_all(void);
