/* Files and directories. A function that fails leaves the reason in errno. Every descriptor closes on exec. */
#pragma once

#include <limits.h>

#include "util/macros.h"

struct file_status {
    uint64_t size;
    uint64_t identity; /* changes when another file takes the path */
    int64_t modified;  /* in nanoseconds of file_clock() */
    bool is_regular;
    bool is_trusted; /* no other user, root aside, can have written it */
};

/* Each of these gives a descriptor, or -1. The private ones follow no link and wait for no pipe. */
int file_open_private_to_read(const char *path);
int file_open_private_to_append(const char *path);
int file_open_to_append(const char *path);
int file_create_temporary(char *path); /* replaces the XXXXXX at the path's end */
int file_create_in_memory(uint64_t size);
int file_duplicate(int file);

/* For a descriptor that the application has handed over. */
void file_close_on_exec(int file);

/* False if a write was lost. */
bool file_close(int file);

/* False unless all bytes were moved. */
bool file_read(int file, void *bytes, size_t size);
bool file_write(int file, const void *bytes, size_t size);

bool file_get_status(int file, struct file_status *status);
uint64_t file_size(int file); /* 0 on failure */
bool file_resize(int file, uint64_t size);
void file_touch(int file);

/* Gives the storage of a range back. It reads as zeros afterwards. */
void file_discard(int file, uint64_t offset, uint64_t size);

/* Advisory locks between processes. Closing the file unlocks it too. */
void file_lock(int file);
bool file_try_lock(int file);
void file_unlock(int file);

/* The time of day, in nanoseconds. */
int64_t file_clock(void);

/* A write past this size would raise SIGXFSZ. */
uint64_t file_size_limit(void);

bool path_get_status(const char *path, struct file_status *status);
bool path_remove(const char *path);
bool path_rename(const char *from, const char *to); /* atomic, even if `to` exists */

/* False if the result does not fit, or the working directory is unknown. */
bool path_make_absolute(char absolute[PATH_MAX], const char *path);

/* Creates, for this user alone, the directories that lead to the path. */
void path_create_parents(const char *path);

/* Calls `visit` for each name in the directory, until that returns false. True if all names were visited. */
bool directory_for_each(const char *path, bool (*visit)(const char *name, void *context), void *context);
