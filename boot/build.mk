# The kernel image.
