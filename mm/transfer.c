/* Copies go a piece at a time, each piece within one page on both sides. */
#include "mm/transfer.h"

#include "kernel/process.h"
#include "mm/fault.h"
#include "mm/file.h"
#include "mm/lru.h"

#define rest_of_page(position) (PAGE_SIZE - (size_t)((position) % PAGE_SIZE))

/* The frame at one of the caller's addresses, or NULL. */
static struct frame *reach_caller(vaddr_t address, bool write)
{
	struct space *space = current->space;
	pte_t *entry = address < USER_END ? pagetable_find(space->directory, address) : NULL;

	if (!entry || (write && !(*entry & PTE_WRITABLE))) {
		if (fault_handle(space, address, write))
			return NULL;
		entry = pagetable_find(space->directory, address);
	}
	*entry |= PTE_ACCESSED;
	trace_copy(space, address, write ? 'w' : 'r');
	return pte_frame(*entry);
}

static void copy(void *here, void *there, size_t size, bool to_there)
{
	memmove(to_there ? there : here, to_there ? here : there, size);
}

int transfer_caller(void *buffer, vaddr_t address, size_t size, bool to_caller)
{
	for (size_t piece; size; size -= piece, address += piece, buffer += piece) {
		struct frame *frame = reach_caller(address, to_caller);

		if (!frame)
			return -EFAULT;
		piece = MIN(size, rest_of_page(address));
		copy(buffer, frame_bytes(frame) + address % PAGE_SIZE, piece, to_caller);
	}
	return 0;
}

/* Move bytes between memory that will stay put and one page of an object. */
static int transfer_piece(struct object *object, uint64_t offset, void *bytes, size_t size,
			  bool write)
{
	pageno_t index = offset / PAGE_SIZE;
	size_t start = offset % PAGE_SIZE;
	struct page *page;
	int error = write ? file_fetch_to_write(object, index, start, size, &page)
			  : object_fetch(object, index, FETCH_READ, &page);

	if (error)
		return error;
	copy(bytes, frame_bytes(page->frame) + start, size, write);
	if (write)
		object->size = MAX(object->size, offset + size);

	/* Reading through a page in small steps is one use of it, not many. */
	if (index != object->last_copied)
		lru_touch(page->frame);
	object->last_copied = index;
	return 0;
}

/*
 * The same with the caller's memory, whose frame is pinned while the object's page is fetched.
 * That may sleep, and meanwhile write-back may clean the caller's page, so dirty it afterwards.
 */
static int transfer_caller_piece(struct object *object, uint64_t offset, vaddr_t address,
				 size_t size, bool write)
{
	struct frame *frame = reach_caller(address, !write);

	if (!frame)
		return -EFAULT;

	struct page *page = frame->page;

	page_pin(page);

	int error = transfer_piece(object, offset, frame_bytes(frame) + address % PAGE_SIZE, size,
				   write);

	while (!write && page->busy)
		page_wait();
	if (!write && page->references)
		page_modify(page);
	page_unpin(page);
	return error;
}

int transfer_object(struct object *object, const struct transfer *request)
{
	size_t done = 0;
	int error = request->write && request->offset > object->size ? file_clear_tail(object) : 0;

	while (!error && done < request->size) {
		uint64_t offset = request->offset + done;
		vaddr_t address = request->address + done;
		size_t piece = MIN(request->size - done, rest_of_page(offset));

		if (!request->write && offset >= object->size)
			break;
		if (!request->write)
			piece = MIN(piece, object->size - offset);
		if (request->caller)
			piece = MIN(piece, rest_of_page(address));
		error = request->caller ? transfer_caller_piece(object, offset, address, piece,
								request->write)
					: transfer_piece(object, offset, (void *)address, piece,
							 request->write);
		done += error ? 0 : piece;
	}
	/* -ENODEV: the file was cut short while we slept, which is just its end. */
	return done || error == -ENODEV ? (int)done : error;
}
