/* A device's compiler. It owns the device's shaders and image routines, and the threads that compile them. */
#pragma once

#include "abi/program.h"
#include "cache/memory_cache.h"
#include "util/compile_options.h"

struct compiler;

/* `threads` is how many threads run the device's programs. NULL when out of memory. */
struct compiler *compiler_create(const struct compile_options *options, unsigned threads, bool uses_disk);

/* Compiles that have not begun are dropped, and one that is running ends by itself later. */
void compiler_destroy(struct compiler *compiler);

/* True once a running program has lacked the memory for an image routine or for its registers. */
bool compiler_has_failed(const struct compiler *compiler);

struct stop_signal *compiler_stop_signal(struct compiler *compiler);

/* Memory that TUFF_DEBUG=bounds lets device addresses reach, for as long as it is listed. */
struct addressed_range {
    struct addressed_range *next, **link;
    uintptr_t start, end;
};

void compiler_list_range(struct compiler *compiler, struct addressed_range *range);
void compiler_unlist_range(struct compiler *compiler, struct addressed_range *range);
