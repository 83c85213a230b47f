/*
 * Gathering pieces into disk requests.
 *
 * There is one request at a time.  It grows until a piece comes that cannot join it; then it is
 * sent, and that piece starts the next.
 */
#include "drivers/disk/disk.h"

#include "drivers/timer.h"
#include "kernel/base/hooks.h"
#include "kernel/cpu/layout.h"
#include "kernel/sched/lock.h"

/* Reading through a gap this long and throwing it away is cheaper than a second request. */
#define MAX_GAP (8 * SECTORS_PER_PAGE)
#define SINK    disk_buffer[CLUSTER_PAGES - 1] /* where a gap's bytes go */

uint8_t disk_buffer[CLUSTER_PAGES][PAGE_SIZE] ALIGNED(PAGE_SIZE);

struct disk_info disk_totals[2];

static struct lock lock = { .waiters = LIST_INIT(lock.waiters) };

/* Aligned to its own size, so that it cannot cross a 64 KiB boundary. */
static struct ata_piece pieces[ATA_MAX_SECTORS] ALIGNED(ATA_MAX_SECTORS * sizeof(struct ata_piece));

static struct request {
	enum disk disk;
	bool write;
	uint32_t first, end; /* sectors */
	size_t piece_count;
	int error;
} request;

void disk_acquire(void)
{
	lock_acquire(&lock);
}

void disk_release(void)
{
	lock_release(&lock);
}

void disk_begin(enum disk disk, bool write)
{
	request = (struct request){ .disk = disk, .write = write };
}

static bool is_in_ram(enum disk disk)
{
	return ramdisk_sectors(disk) > 0;
}

static int transfer(void)
{
	if (is_in_ram(request.disk))
		return ramdisk_transfer(request.disk, request.write, request.first, pieces,
					request.piece_count);
	return ata_transfer(request.disk, request.write, request.first, pieces,
			    request.piece_count);
}

static void count_request(uint64_t nanoseconds)
{
	struct disk_info *totals = &disk_totals[request.disk];

	totals->requests[request.write]++;
	totals->sectors[request.write] += request.end - request.first;
	totals->nanoseconds[request.write] += nanoseconds;
	if (request.write) {
		counters.disk_writes++;
	} else {
		counters.disk_reads++;
		counters.disk_read_ns += nanoseconds;
	}
	if (hooks.request_ended)
		hooks.request_ended(request.write && request.disk == DISK_ROOT, request.first,
				    request.end, nanoseconds);
}

/* Carry out the request, and leave it empty.  May sleep. */
static void send(void)
{
	uint64_t started = timer_now();

	disk_totals[request.disk].busy = true;

	int error = transfer();

	disk_totals[request.disk].busy = false;
	if (error) {
		request.error = error;
		counters.disk_errors++;
	}
	count_request(timer_now() - started);
	request.piece_count = 0;
}

static void append(void *bytes, size_t size)
{
	struct ata_piece piece = { .address = physical_address(bytes), .size = size };

	pieces[request.piece_count] = piece;
	request.piece_count++;
	request.end += size / SECTOR_SIZE;
}

static bool can_join(uint32_t sector, size_t size)
{
	if (sector < request.end)
		return false;

	uint32_t gap = sector - request.end;
	uint32_t new_end = sector + size / SECTOR_SIZE;

	if (request.write && gap > 0)
		return false;
	return gap <= MAX_GAP && new_end - request.first <= ATA_MAX_SECTORS;
}

void disk_add(uint32_t sector, void *bytes, size_t size)
{
	if (request.piece_count > 0 && !can_join(sector, size))
		send();
	if (request.piece_count == 0) {
		request.first = sector;
		request.end = sector;
	}
	while (request.end < sector) {
		size_t gap_bytes = (sector - request.end) * SECTOR_SIZE;

		append(SINK, MIN(gap_bytes, PAGE_SIZE));
	}
	append(bytes, size);
}

int disk_end(void)
{
	if (request.piece_count > 0)
		send();
	return request.error;
}

int disk_flush(enum disk disk)
{
	int error = 0;

	disk_acquire();
	if (!is_in_ram(disk))
		error = ata_flush(disk);
	disk_release();
	return error;
}
