#!/bin/busybox sh
# shellcheck shell=dash
# Process 1 of the Linux machine.  The host saves the machine while it waits in `read`, and every
# run starts from that saved state, with disks of its own.  Lines with @@ are for the host.

# MemFree leaves out the free frames that each CPU keeps at hand.  In 6.12 those are some MiB.
free_kib() {
	awk '$1 == "MemFree:" { kib += $2 } $1 == "count:" { kib += 4 * $2 } END { print kib }' \
		/proc/meminfo /proc/zoneinfo
}

# Reads and writes, counted in requests, of both disks together.
requests() {
	awk '{ reads += $1; writes += $5 } END { print reads, writes }' /sys/block/sd[ab]/stat
}

drop_caches() {
	sync
	echo 3 >/proc/sys/vm/drop_caches
}

use_zswap() {
	echo zsmalloc >/sys/module/zswap/parameters/zpool
	echo "$zswap" >/sys/module/zswap/parameters/compressor
	echo "$percent" >/sys/module/zswap/parameters/max_pool_percent
	echo 1 >/sys/module/zswap/parameters/enabled
}

use_zram() {
	echo "$zram" >/sys/block/zram0/comp_algorithm
	echo "$(($1 * percent / 100))K" >/sys/block/zram0/disksize
	mkswap /dev/zram0 >/dev/null
	swapon /dev/zram0 # the first to be enabled is the first to be used
	echo 0 >/proc/sys/vm/page-cluster
	echo 150 >/proc/sys/vm/swappiness
}

# The machine has a little too much memory.  Files in ramfs can be neither swapped nor dropped.
pin_all_but() {
	for piece in 1 2 3 4; do
		drop_caches
		excess=$((($(free_kib) - $1) / 4))
		[ $excess -le 0 ] || dd if=/dev/zero of=/ballast/$piece bs=4096 count=$excess 2>/dev/null
	done
}

# The host sets these before it calls `run`.  See LINUX_SETTINGS in systems.py.
mglru=off zram='' zswap='' percent='' shrinker=off

# run FREE_KIB PROGRAM [ARGUMENT]...
run() {
	set -e
	mount -t ext4 -o noatime "$root" /mnt # Debian reads ext2 with this driver
	mount -o bind /dev /mnt/dev
	mount -t proc proc /mnt/proc
	if [ "$mglru" = on ]; then
		echo y >/sys/kernel/mm/lru_gen/enabled
	else
		echo n >/sys/kernel/mm/lru_gen/enabled
	fi
	[ -z "$zswap" ] || use_zswap
	[ -z "$zram" ] || use_zram "$1"
	[ "$shrinker" = off ] || echo 1 >/sys/module/zswap/parameters/shrinker_enabled
	swapon "$swap"
	# A restored machine has lost QEMU's translations of its kernel, which a booted one would have.
	chroot /mnt /bin/load --size 1M --processes 2 --touches 100 >/dev/null
	pin_all_but "$1"
	shift
	set +e

	before=$(requests)
	echo "@@start $(free_kib)"
	chroot /mnt "$@" </dev/null
	echo "@@end $?"
	echo "@@requests $before $(requests)"
}

export PATH=/bin
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
mount -t ramfs ramfs /ballast
for module in /modules/*; do
	insmod "$module"
done
rm -r /modules
until [ -b /dev/sda ] && [ -b /dev/sdb ]; do
	sleep 0.1
done
# The names go to whichever disk answers first; the root disk is the master.
if [ -d /sys/bus/scsi/devices/0:0:0:0/block/sda ]; then
	root=/dev/sda swap=/dev/sdb
else
	root=/dev/sdb swap=/dev/sda
fi

# Linux's own reserves would otherwise take a good part of so small a memory.
echo 256 >/proc/sys/vm/min_free_kbytes
echo 0 >/proc/sys/vm/watermark_boost_factor
echo 1 >/proc/sys/vm/overcommit_memory
stty -echo -opost
drop_caches
echo "@@ready $(free_kib)"
read -r job
eval "$job"
