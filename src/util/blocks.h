/*
 * The memory of arenas. A page fault costs microseconds in a virtual machine, about as much for 4 KiB as clearing a
 * tenth of a huge page, so memory that comes and goes is cut from huge pages that stay. Thread-safe.
 */
#pragma once

#include "util/macros.h"

#define BLOCK_ALIGNMENT 4096

/* NULL when out of memory. The BLOCK_ALIGNMENT bytes after a block can be read. Powers of two waste nothing. */
void *block_take(size_t size);

/* With the size that it was taken with. */
void block_give_back(void *block, size_t size);

/* Between these, a few free regions stay mapped even while no block is out. */
void blocks_hold(void);
void blocks_release(void);
