/* The server keeps no copy of a process's areas: it asks ring 0 about them as it goes. */
#include "user/server/memory.h"

#include "user/server/kcall.h"
#include "user/server/process.h"

#define PROT_ALL (PROT_READ | PROT_WRITE | PROT_EXEC)
#define NO_LIMIT UINT32_MAX

/* A bit for MADV_DONTNEED, and for each kind of advice that is only a hint. */
#define KNOWN_ADVICE 0x33f11fu

/* 0 if that overflows. */
static size_t whole_pages(size_t length)
{
	return ROUND_UP(length, PAGE_SIZE);
}

static vaddr_t end_of(const struct map_request *area)
{
	return area->address + area->length;
}

/* Find the first area that ends above an address. */
static bool area_after(vaddr_t address, struct map_request *area)
{
	return kcall_area_info(current->pid, address, area) == 0;
}

static bool area_at(vaddr_t address, struct map_request *area)
{
	return area_after(address, area) && area->address <= address;
}

static bool is_user_range(vaddr_t start, size_t length)
{
	return length <= USER_END && start <= USER_END - length;
}

static bool is_free(vaddr_t start, size_t length)
{
	struct map_request area;

	return is_user_range(start, length) &&
	       (!area_after(start, &area) || area.address >= start + length);
}

static bool is_data(const struct map_request *area)
{
	return !(area->flags & (MAP_SHARED | MAP_GROWSDOWN)) && (area->protection & PROT_WRITE);
}

/* May the process have `more` bytes of an area like this one? */
static bool within_limits(const struct map_request *like, size_t more)
{
	uint32_t total_limit = current->limits[RLIMIT_AS].rlim_cur;
	uint32_t data_limit = current->limits[RLIMIT_DATA].rlim_cur;
	uint64_t total = more, data = more;
	struct map_request area;

	if (total_limit == NO_LIMIT && data_limit == NO_LIMIT)
		return true;
	for (vaddr_t address = 0; area_after(address, &area); address = end_of(&area)) {
		total += area.length;
		data += is_data(&area) ? area.length : 0;
	}
	return total <= total_limit && (!is_data(like) || data <= data_limit);
}

static int check_fixed(vaddr_t start, size_t length)
{
	if (!is_user_range(start, length))
		return -ENOMEM;
	if (start % PAGE_SIZE)
		return -EINVAL;
	return start < USER_START ? -EPERM : 0;
}

int memory_map(const struct map_request *request)
{
	struct map_request checked = *request;
	bool anonymous = request->flags & MAP_ANONYMOUS;
	bool fixed = request->flags & (MAP_FIXED | MAP_FIXED_NOREPLACE);

	checked.length = whole_pages(request->length);
	if (!request->length || !(request->flags & (MAP_SHARED | MAP_PRIVATE)))
		return -EINVAL;
	if (!checked.length || checked.length > USER_END)
		return -ENOMEM;

	int error = fixed ? check_fixed(request->address, checked.length) : 0;

	if (error)
		return error;
	if ((request->flags & MAP_FIXED_NOREPLACE) && !is_free(request->address, checked.length))
		return -EEXIST;

	checked.address = ROUND_DOWN(request->address, PAGE_SIZE);
	checked.protection &= PROT_ALL;
	checked.flags =
		(request->flags & MAP_SHARED ? MAP_SHARED : MAP_PRIVATE) | (fixed ? MAP_FIXED : 0);
	if (anonymous) {
		checked.flags |= request->flags & (MAP_ANONYMOUS | MAP_GROWSDOWN);
		checked.first = 0;
	}
	if ((checked.flags & MAP_SHARED) && (checked.flags & MAP_GROWSDOWN))
		return -EINVAL;
	if (!within_limits(&checked, checked.length))
		return -ENOMEM;
	return kcall(KCALL_MAP, (uint32_t)&checked, 0, 0, 0);
}

int sys_munmap(vaddr_t start, size_t length)
{
	if (start % PAGE_SIZE || !length || !is_user_range(start, length))
		return -EINVAL;
	return kcall(KCALL_UNMAP, start, start + whole_pages(length), 0, 0);
}

/* Returns the heap's end, which stays where it was if it cannot be moved. */
int sys_brk(vaddr_t end)
{
	vaddr_t old = whole_pages(current->heap_end), new = whole_pages(end);
	struct map_request more = {
		.address = old,
		.length = new - old,
		.protection = PROT_READ | PROT_WRITE,
		.flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED,
	};

	if (end < current->heap_start || end >= USER_END)
		return current->heap_end;
	if (new < old && sys_munmap(new, old - new))
		return current->heap_end;
	if (new > old && (!is_free(old, more.length + PAGE_SIZE) || IS_ERROR(memory_map(&more))))
		return current->heap_end;
	process_for_each(process) /* a child of vfork moves its parent's heap too */
		if (process->space == current->space)
			process->heap_end = end;
	return end;
}

int sys_mprotect(vaddr_t start, size_t length, uint32_t protection)
{
	vaddr_t end = start + whole_pages(length);
	struct map_request area;

	if (start % PAGE_SIZE || (protection & ~(PROT_ALL | PROT_GROWSDOWN)))
		return -EINVAL;
	if (length && !is_user_range(start, length))
		return -ENOMEM;
	if (length && (protection & PROT_GROWSDOWN) && area_at(start, &area)) {
		if (!(area.flags & MAP_GROWSDOWN))
			return -EINVAL;
		start = area.address;
	}
	for (; start < end; start = end_of(&area)) {
		if (!area_at(start, &area))
			return -ENOMEM;
		if (area.read_only && (protection & PROT_WRITE))
			return -EACCES;

		int error = kcall(KCALL_PROTECT, start, MIN(end, end_of(&area)),
				  protection & PROT_ALL, 0);

		if (error)
			return error;
	}
	return 0;
}

static int move_to(vaddr_t old, size_t old_length, vaddr_t target, size_t length)
{
	/* A length of 0 asks for a second mapping of the same memory, which starts at `old`. */
	if (check_fixed(target, length) ||
	    (target < old + MAX(old_length, 1) && old < target + length))
		return -EINVAL;
	return sys_munmap(target, length) ?: kcall(KCALL_MOVE, old, old_length, target, length);
}

int sys_mremap(vaddr_t old, size_t old_length, size_t length, uint32_t flags, vaddr_t target)
{
	struct map_request area;

	old_length = whole_pages(old_length);
	length = whole_pages(length);
	if (old % PAGE_SIZE || !length || flags == MREMAP_FIXED ||
	    (flags & ~(MREMAP_MAYMOVE | MREMAP_FIXED)))
		return -EINVAL;
	if (!area_at(old, &area))
		return -EFAULT;
	if (!is_user_range(old, old_length))
		return -EINVAL;
	if (length <= old_length && !(flags & MREMAP_FIXED))
		return (length < old_length ? sys_munmap(old + length, old_length - length) : 0)
			       ?: (int)old;

	if (MIN(old_length, length) > end_of(&area) - old)
		return -EFAULT;
	if (!old_length && !(area.flags & MAP_SHARED))
		return -EINVAL;
	if (length > USER_END || !within_limits(&area, length - MIN(old_length, length)))
		return -ENOMEM;
	if (flags & MREMAP_FIXED)
		return move_to(old, old_length, target, length);
	if (is_free(old + old_length, length - old_length))
		return kcall(KCALL_MOVE, old, old_length, old, length);
	return flags & MREMAP_MAYMOVE ? kcall(KCALL_MOVE, old, old_length, 0, length) : -ENOMEM;
}

/* A gap in the range is an error, but the advice still applies to the rest. */
int sys_madvise(vaddr_t start, size_t length, uint32_t advice)
{
	/* Lab: call */
	vaddr_t end = start + whole_pages(length);
	int error = 0;

	if (start % PAGE_SIZE || end < start || (length && end == start))
		return -EINVAL;
	if (advice >= 32 || !(KNOWN_ADVICE >> advice & 1))
		return -EINVAL;
	for (struct map_request area; start < end; start = end_of(&area)) {
		if (!area_after(start, &area) || area.address >= end)
			return -ENOMEM;
		if (area.address > start)
			error = -ENOMEM;
		if (advice == MADV_DONTNEED)
			kcall(KCALL_EMPTY, MAX(start, area.address), MIN(end, end_of(&area)), 0, 0);
	}
	return error;
}

/* Linux's struct user_desc.  We honour the base; the segment is always flat and writable. */
struct thread_area {
	uint32_t slot, base, limit, flags;
};

#define ANY_SLOT          0xffffffffu
#define SEGMENT_IS_CODE   0x04
#define SEGMENT_IS_ABSENT 0x20

int sys_set_thread_area(vaddr_t address)
{
	struct thread_area area;

	if (copy_in(&area, address, sizeof area))
		return -EFAULT;
	if (area.flags & SEGMENT_IS_CODE)
		return -EINVAL;
	if (area.slot == ANY_SLOT) {
		area.slot = TLS_FIRST + __builtin_ctz(~current->tls_taken);
		if (area.slot >= TLS_FIRST + TLS_COUNT)
			return -ESRCH;
		if (copy_out(address, &area.slot, sizeof area.slot))
			return -EFAULT;
	}

	uint32_t index = area.slot - TLS_FIRST;

	if (index >= TLS_COUNT)
		return -EINVAL;
	current->tls_taken &= ~(1u << index);
	if (area.flags && !(area.flags & SEGMENT_IS_ABSENT))
		current->tls_taken |= 1u << index;
	return kcall(KCALL_TLS, index, area.base, 0, 0);
}
