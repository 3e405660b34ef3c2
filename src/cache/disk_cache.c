/*
 * An entry is written under a temporary name and then renamed, so readers take no lock.
 * The ledger is a file with one byte for each block that the entries take. Writers append to it before they write,
 * which is atomic and counts what a killed process leaves behind. Whoever finds it too long removes the oldest files.
 */
#include "cache/disk_cache.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "os/build_id.h"
#include "util/options.h"

#define LEDGER "ledger.tuff"
#define SUFFIX ".tuff"
#define TEMPORARY "XXXXXX"

enum {
    BLOCK_BYTES = 4096,
    NAME_DIGITS = 2 * sizeof(struct hash),
    NAME_BYTES = NAME_DIGITS + sizeof(SUFFIX TEMPORARY),
    FRESH_SECONDS = 3600, /* a file that is read is marked as used at most this often */
    SAFE_OPEN = O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK,
};

struct path {
    char text[PATH_MAX + NAME_BYTES];
};

/* Builds and instruction sets get different names, so that they can share a directory. */
static void name_file(struct path *path, struct hash name, const char *ending)
{
    struct hash hash = hash_append(code_identity(), &name, sizeof name);
    snprintf(path->text, sizeof path->text, "%s/%016" PRIx64 "%016" PRIx64 SUFFIX "%s", options_get()->cache_directory,
             hash.high, hash.low, ending);
}

/* The directory may hold the user's own files too. */
static bool is_entry_name(const char *name)
{
    return strspn(name, "0123456789abcdef") == NAME_DIGITS && strlen(name) < NAME_BYTES &&
           strncmp(name + NAME_DIGITS, SUFFIX, strlen(SUFFIX)) == 0;
}

/* The files hold code that this process will run: no other user, root aside, may have been able to write them. */
static bool is_trusted(int file, struct stat *status)
{
    return fstat(file, status) == 0 && S_ISREG(status->st_mode) && !(status->st_mode & (S_IWGRP | S_IWOTH)) &&
           (status->st_uid == geteuid() || status->st_uid == 0);
}

static struct blob read_file(struct arena *arena, int file)
{
    struct stat status;
    if (!is_trusted(file, &status) || (uint64_t)status.st_size > options_get()->cache_bytes)
        return (struct blob){0};
    jmp_buf *on_failure = arena->on_failure;
    arena->on_failure = NULL;
    uint8_t *bytes = arena_alloc(arena, status.st_size);
    arena->on_failure = on_failure;
    if (!bytes || read(file, bytes, status.st_size) != status.st_size)
        return (struct blob){0};
    if (time(NULL) - status.st_mtime > FRESH_SECONDS)
        futimens(file, NULL);
    return (struct blob){bytes, status.st_size};
}

bool disk_cache_find(struct arena *arena, struct hash name, struct blob *content)
{
    if (!*options_get()->cache_directory)
        return false;
    struct path path;
    name_file(&path, name, "");
    int file = open(path.text, O_RDONLY | SAFE_OPEN);
    if (file < 0)
        return false;
    struct blob data = read_file(arena, file);
    close(file);
    struct hash found;
    return cache_entry_take(&data, &found, content) && hash_equal(found, name);
}

struct listed_file {
    char name[NAME_BYTES];
    uint64_t blocks;
    struct timespec used;
};

struct directory_listing {
    struct listed_file *files;
    uint32_t count, capacity;
    uint64_t blocks;
};

static bool list_entries(struct arena *arena, DIR *directory, int directory_file, struct directory_listing *listing)
{
    for (const struct dirent *item; (item = readdir(directory));) {
        struct stat status;
        if (!is_entry_name(item->d_name) || fstatat(directory_file, item->d_name, &status, AT_SYMLINK_NOFOLLOW))
            continue;
        if (listing->count == listing->capacity)
            listing->files =
                arena_grow(arena, listing->files, listing->count, &listing->capacity, sizeof *listing->files);
        if (!listing->files)
            return false;
        struct listed_file *file = &listing->files[listing->count++];
        *file = (struct listed_file){.blocks = divide_up(status.st_size, BLOCK_BYTES), .used = status.st_mtim};
        memcpy(file->name, item->d_name, strlen(item->d_name));
        listing->blocks += file->blocks;
    }
    return true;
}

static int compare_use(const void *left, const void *right)
{
    struct timespec a = ((const struct listed_file *)left)->used, b = ((const struct listed_file *)right)->used;
    return a.tv_sec != b.tv_sec ? (a.tv_sec > b.tv_sec) - (a.tv_sec < b.tv_sec) : (int)(a.tv_nsec - b.tv_nsec);
}

/* Counts the entries, and if they take more than `limit` blocks, removes those that were not used for longest. */
static bool trim_entries(uint64_t limit, uint64_t *blocks_left)
{
    DIR *directory = opendir(options_get()->cache_directory);
    if (!directory)
        return false;
    struct arena arena = {0};
    struct directory_listing listing = {0};
    int directory_file = dirfd(directory);
    bool listed = directory_file >= 0 && list_entries(&arena, directory, directory_file, &listing);
    if (listed && listing.blocks > limit) {
        qsort(listing.files, listing.count, sizeof *listing.files, compare_use);
        for (uint32_t i = 0; i < listing.count && listing.blocks > limit; i++)
            if (unlinkat(directory_file, listing.files[i].name, 0) == 0 || errno == ENOENT)
                listing.blocks -= listing.files[i].blocks;
    }
    *blocks_left = listing.blocks;
    closedir(directory);
    arena_free(&arena);
    return listed;
}

static bool append_zeros(int file, uint64_t count)
{
    static const char zeros[256];
    for (size_t size; (size = MIN(count, sizeof zeros)); count -= size)
        if (write(file, zeros, size) != (ssize_t)size)
            return false;
    return true;
}

/* Trims to three quarters, so that this is rare. What others append meanwhile stays counted. */
static bool make_room(int ledger, uint64_t blocks, uint64_t limit)
{
    if (flock(ledger, LOCK_EX | LOCK_NB) != 0)
        return false;
    off_t before = lseek(ledger, 0, SEEK_END);
    uint64_t left;
    bool has_room = trim_entries(limit - MAX(limit / 4, blocks), &left) && left + blocks <= limit &&
                    ftruncate(ledger, (off_t)(left + blocks) + lseek(ledger, 0, SEEK_END) - before) == 0;
    flock(ledger, LOCK_UN);
    return has_room;
}

static void make_directories(char *path)
{
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

static bool reserve(uint64_t blocks, uint64_t limit)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/" LEDGER, options_get()->cache_directory);
    int flags = O_WRONLY | O_APPEND | O_CREAT | SAFE_OPEN, ledger = open(path.text, flags, S_IRUSR | S_IWUSR);
    if (ledger < 0 && errno == ENOENT) {
        make_directories(path.text);
        ledger = open(path.text, flags, S_IRUSR | S_IWUSR);
    }
    if (ledger < 0)
        return false;

    struct stat status;
    bool reserved = fstat(ledger, &status) == 0 && S_ISREG(status.st_mode);
    if (reserved) {
        /* An empty ledger may have come to a directory that is not empty. */
        uint64_t counted = status.st_size;
        if (counted + blocks > limit)
            reserved = make_room(ledger, blocks, limit);
        else
            reserved = (!counted && make_room(ledger, blocks, limit)) || append_zeros(ledger, blocks);
    }
    close(ledger);
    return reserved;
}

static void write_entry(const struct cache_entry *entry)
{
    struct path temporary, final;
    name_file(&temporary, entry->name, TEMPORARY);
    name_file(&final, entry->name, "");
    int file = mkostemp(temporary.text, O_CLOEXEC);
    if (file < 0)
        return;
    bool written = write(file, entry, cache_entry_size(entry)) == (ssize_t)cache_entry_size(entry);
    if (close(file) != 0 || !written || rename(temporary.text, final.text) != 0)
        unlink(temporary.text);
}

void disk_cache_add(struct hash name, struct blob content)
{
    uint64_t limit = options_get()->cache_bytes / BLOCK_BYTES,
             blocks = divide_up(sizeof(struct cache_entry) + content.size, BLOCK_BYTES);
    if (!*options_get()->cache_directory || blocks > limit)
        return;

    /* A write past the process's limit on file sizes would raise SIGXFSZ. */
    struct rlimit largest_file;
    if (getrlimit(RLIMIT_FSIZE, &largest_file) != 0 || largest_file.rlim_cur < MAX(blocks * BLOCK_BYTES, 2 * limit))
        return;
    struct cache_entry *entry = cache_entry_create(name, content);
    if (entry && reserve(blocks, limit))
        write_entry(entry);
    free(entry);
}
