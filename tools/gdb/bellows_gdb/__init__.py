"""GDB commands that show the memory system.  They read the machine, and never call into it."""
