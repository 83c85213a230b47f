/* The instructions that C cannot express. */
#pragma once

#include "kernel/lib/base.h"

/* One function for each width of port: the type chooses the instruction. */
#define DEFINE_IN(name, type)                                                        \
	static inline type name(uint16_t port)                                       \
	{                                                                            \
		type value;                                                          \
		__asm__ volatile("in %1, %0" : "=a"(value) : "Nd"(port) : "memory"); \
		return value;                                                        \
	}

DEFINE_IN(in8, uint8_t)
DEFINE_IN(in16, uint16_t)
DEFINE_IN(in32, uint32_t)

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
