/* Ways for one process to wake another. None has a lock, so a process that dies leaves nothing held. */
#pragma once

#include <stdatomic.h>

#include "util/macros.h"

/* A file of zeros in memory, whose size nobody can change: a mapping of a file that shrinks would fault. Or -1. */
int shared_file_create(size_t size);

/* NULL unless the file is such a one, of this size. */
void *shared_file_map(int file, size_t size);
void shared_file_unmap(void *bytes, size_t size);

/* Sleeps while the word is `expected`, for at most this long. It may return early. */
void futex_sleep(_Atomic uint32_t *word, uint32_t expected, uint64_t nanoseconds);
void futex_wake_all(_Atomic uint32_t *word);

/*
 * To poll(), an event file is like the kernel's sync files, which only the kernel's own drivers can make: it becomes
 * readable when it is signalled, and stays so. Gives -1 on failure.
 */
int event_file_create(bool is_signalled);
void event_file_signal(int file);

/* Whether an event file or a sync file is signalled, or becomes so within this time. It may return early. */
bool event_file_wait(int file, uint64_t nanoseconds);
