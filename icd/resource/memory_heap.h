/* The only memory heap: its size, and how much of it is allocated. All devices of the process share it. */
#pragma once

#include "util/macros.h"

/* The machine's memory, or less under a limit of the control group or of the address space. */
uint64_t memory_heap_size(void);

/* Only a sparse buffer can be given memory if it is larger than an allocation. */
#define MAX_BUFFER_BYTES (UINT64_C(1) << 40)

/* For maxMemoryAllocationSize. */
uint64_t memory_heap_largest_allocation(void);

/* For VK_EXT_memory_budget. */
uint64_t memory_heap_usage(void);
uint64_t memory_heap_budget(void);

/* Counts bytes as allocated, or returns false if the heap has no room for them. */
bool memory_heap_take(uint64_t size);
void memory_heap_give_back(uint64_t size);
