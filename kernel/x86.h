/* The instructions that C cannot express. */
#pragma once

#include "kernel/lib/base.h"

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

#define out8(port, value)  OUT(port, (uint8_t)(value))
#define out16(port, value) OUT(port, (uint16_t)(value))
#define out32(port, value) OUT(port, (uint32_t)(value))
#define OUT(port, value) \
	__asm__ volatile("out %0, %1" : : "a"(value), "Nd"((uint16_t)(port)) : "memory")

#define read_control(name, variable) __asm__ volatile("mov %%" #name ", %0" : "=r"(variable))
#define write_control(name, value)   __asm__ volatile("mov %0, %%" #name : : "r"(value) : "memory")

#define tlb_forget(address) __asm__ volatile("invlpg (%0)" : : "r"(address) : "memory")
#define interrupts_on()     __asm__ volatile("sti" : : : "memory")
#define interrupts_off()    __asm__ volatile("cli" : : : "memory")

/* `sti` takes effect one instruction late, so no interrupt can slip in before the `hlt`. */
#define await_interrupt() __asm__ volatile("sti; hlt" : : : "memory")
