/* The instructions that C cannot express. */
#pragma once

#include "kernel/lib/base.h"

/* Devices have *ports*, which are numbered apart from memory.  These read and write them. */

static inline uint8_t in8(uint16_t port)
{
	uint8_t value;

	__asm__ volatile("inb %1, %0" : "=a"(value) : "Nd"(port) : "memory");
	return value;
}

static inline uint16_t in16(uint16_t port)
{
	uint16_t value;

	__asm__ volatile("inw %1, %0" : "=a"(value) : "Nd"(port) : "memory");
	return value;
}

static inline uint32_t in32(uint16_t port)
{
	uint32_t value;

	__asm__ volatile("inl %1, %0" : "=a"(value) : "Nd"(port) : "memory");
	return value;
}

static inline void out8(uint16_t port, uint8_t value)
{
	__asm__ volatile("outb %0, %1" : : "a"(value), "Nd"(port) : "memory");
}

static inline void out16(uint16_t port, uint16_t value)
{
	__asm__ volatile("outw %0, %1" : : "a"(value), "Nd"(port) : "memory");
}

static inline void out32(uint16_t port, uint32_t value)
{
	__asm__ volatile("outl %0, %1" : : "a"(value), "Nd"(port) : "memory");
}

static inline uint64_t read_cycle_counter(void)
{
	return __builtin_ia32_rdtsc();
}

/* `name` is a control register, such as cr3.  These are macros since it is in the instruction. */
#define read_control(name, variable) __asm__ volatile("mov %%" #name ", %0" : "=r"(variable))
#define write_control(name, value)   __asm__ volatile("mov %0, %%" #name : : "r"(value) : "memory")

/* Make the processor read this address's entry from the page table again. */
#define tlb_forget(address) __asm__ volatile("invlpg (%0)" : : "r"(address) : "memory")

/*
 * `sti` takes effect one instruction late.  With a `nop` there, an interrupt that was waiting comes
 * in here, and the profiler does not blame whichever function is called next.
 */
#define interrupts_on()  __asm__ volatile("sti; nop" : : : "memory")
#define interrupts_off() __asm__ volatile("cli" : : : "memory")

/* For the same reason, no interrupt can slip in before the `hlt`. */
#define await_interrupt() __asm__ volatile("sti; hlt" : : : "memory")
