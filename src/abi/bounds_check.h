/*
 * Describes an access in a shader that TUFF_DEBUG=bounds checks, for the report of a violation. It is embedded in the
 * program as a constant table, so it holds no pointers.
 */
#pragma once

#include <stdint.h>

enum bounds_kind {
    BOUNDS_OF_OFFSET,     /* in bytes, against the size of a buffer */
    BOUNDS_OF_ADDRESS,    /* against all buffers of the device */
    BOUNDS_OF_INDEX,      /* against the length of an array */
    BOUNDS_OF_COORDINATE, /* against the size of an image */
};

#define NO_BINDING UINT32_MAX

struct bounds_check {
    uint32_t kind, stage, bytes;
    uint32_t set, binding;
    uint32_t instruction; /* its offset in the module, in words */
    uint32_t line;        /* 0: unknown */
    char file[100];
};
