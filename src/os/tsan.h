/*
 * The ThreadSanitizer of a host sees the driver's calls of memcpy() and malloc(), but not the atomics that order them.
 * These functions make it ignore such accesses, and do nothing in a host without it. If the driver itself is built with
 * ThreadSanitizer, only the accesses of LLVM are ignored.
 */
#pragma once

enum tsan_scope { DRIVER_CODE, LLVM_CODE };

void tsan_ignore_begin(enum tsan_scope code);
void tsan_ignore_end(enum tsan_scope code);

/* What a thread did before a release comes before what another does after an acquire of the same address. */
void tsan_release(void *address);
void tsan_acquire(void *address);
