#!/bin/sh
# Makes the image that ext2_fuzz damages: two groups, with one of everything that ext2 can hold.
set -eu
PATH=$PATH:/usr/sbin:/sbin
image=$1
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT

mkdir -p "$tree/folder/inner"
echo small >"$tree/folder/inner/small"
ln "$tree/folder/inner/small" "$tree/hard"
ln -s hard "$tree/short"
ln -s "$(printf %070d 0)" "$tree/long"
mkfifo "$tree/fifo"
for block in 0 13 300 70000; do
	printf x | dd of="$tree/sparse" bs=1024 seek=$block conv=notrunc status=none
done

rm -f "$image"
mke2fs -q -t ext2 -b 1024 -g 256 -N 32 -I 256 -O ^resize_inode -d "$tree" "$image" 512 >/dev/null
debugfs -w -R "ea_set /sparse user.note $(printf %0120d 0)" "$image" 2>/dev/null
