/*
 * The ThreadSanitizer of a host sees the driver's calls of memcpy() and malloc(), but not the atomics that order them.
 * These tell it to look away. They do nothing in other hosts, or when the driver is built with it too.
 */
#pragma once

void host_sanitizer_look_away(void);
void host_sanitizer_look_back(void);

/* What a thread did before a release comes before what another does after an acquire of the same address. */
void host_sanitizer_release(void *address);
void host_sanitizer_acquire(void *address);
