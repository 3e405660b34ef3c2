/* Test cases that reach a driver through the Vulkan loader. They hold for any driver, except where they name Tuff. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "full_device.h"
#include "support/pipeline.h"
#include "support/procedural.h"

/* Defines a case, in the group that is named after its file. The device is open while it runs. */
#define TEST(name)                                                 \
    static void name(void);                                        \
    __attribute__((constructor)) static void register_##name(void) \
    {                                                              \
        register_case(__FILE__, #name, name);                      \
    }                                                              \
    static void name(void)

void register_case(const char *file, const char *name, void (*run)(void));

/* Names the round of a loop, for the messages of the checks that follow. */
void describe_round(const char *format, ...) __attribute__((format(printf, 1, 2)));

_Noreturn void fail_case(const char *format, ...) __attribute__((format(printf, 1, 2)));

_Noreturn void skip_case(const char *reason);

/*
 * The case needs an extension or a feature, such as "VK_EXT_multi_draw" or "depthBounds". Without it the case fails on
 * Tuff, and is skipped on any other driver.
 */
void need(const char *name);

/* Fails the case on Tuff, and skips it on any other driver. */
_Noreturn void leave_case_without(const char *what);

/* Like need(), for something that has no such name, such as a limit or a property. */
static inline void need_that(bool offered, const char *what)
{
    if (!offered)
        leave_case_without(what);
}

/* Like need(), for one round of a case, which the caller leaves out if this returns false. */
bool is_offered(bool offered, const char *what);

/* Adds results to the digest that the case prints, by which other processes are compared with this one. */
void digest_results(const void *results, size_t size);

/* Also adds `actual` to the digest. */
void check_words(const uint32_t *actual, const uint32_t *expected, size_t count);

/* Zeroed, and freed after the case. */
void *case_memory(size_t size);

/* These start afresh in each case. */
uint32_t any_bits(void);
uint32_t any_below(uint32_t limit);
float any_between(float low, float high);
struct buffer any_words(size_t count);
