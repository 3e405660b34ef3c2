/* A program that treats Tuff as badly as real ones do. Each scenario is a process, and a failure ends it. */
#pragma once

#include "support/pipeline.h"

#define REQUIRE(condition) ((condition) ? (void)0 : gpu_fail("%s:%d: not so: %s", __FILE__, __LINE__, #condition))

#define SCENARIO(name)                                             \
    static void name(void);                                        \
    __attribute__((constructor)) static void register_##name(void) \
    {                                                              \
        register_scenario(#name, name);                            \
    }                                                              \
    static void name(void)

void register_scenario(const char *name, void (*run)(void));

/* A texture upload, a textured draw of several tiles, and a read-back. */
struct painting {
    struct buffer texel, pixels;
    struct image texture, target;
    struct pass pass;
    struct set set;
    struct pipeline pipeline;
    uint32_t variant;
};

struct painting painting_create(uint32_t variant, uint32_t side);
VkCommandBuffer painting_record(const struct painting *painting, uint32_t color);
void painting_check(const struct painting *painting, uint32_t color);
void paint(const struct painting *painting, uint32_t color);

/* Opens a device, paints once, and closes it. */
void paint_on_a_new_device(uint32_t variant);

/* Each thread has a device of its own. */
void on_threads(unsigned count, size_t stack_size, void (*run)(unsigned thread));

struct usage {
    long threads, descriptors, heap_bytes, resident_bytes, mapped_bytes;
};

struct usage usage_now(void);
