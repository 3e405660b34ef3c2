/*
 * The ThreadSanitizer of a host sees the driver's calls of memcpy() and malloc(), but not the atomics that order them.
 * These tell it to look away. They do nothing in other hosts. A driver that is built with it too hides only LLVM.
 */
#pragma once

enum unseen_code { DRIVER_CODE, LLVM_CODE };

void host_sanitizer_look_away(enum unseen_code code);
void host_sanitizer_look_back(enum unseen_code code);

/* What a thread did before a release comes before what another does after an acquire of the same address. */
void host_sanitizer_release(void *address);
void host_sanitizer_acquire(void *address);
