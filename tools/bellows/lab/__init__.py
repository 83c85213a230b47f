"""tools/lab: cuts a student's copy from the source tree, and grades it."""
