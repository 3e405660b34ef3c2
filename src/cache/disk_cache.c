/*
 * An entry is written under a temporary name and then renamed, so readers take no lock.
 * The ledger is a file with one byte for each block that the entries take. Writers append to it before they write,
 * which is atomic and counts what a killed process leaves behind. Whoever finds it too long removes the oldest files.
 */
#include "cache/disk_cache.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/file.h"
#include "util/options.h"

#define LEDGER "ledger.tuff"
#define SUFFIX ".tuff"
#define TEMPORARY "XXXXXX"

enum {
    BLOCK_BYTES = 4096,
    NAME_DIGITS = 2 * sizeof(struct hash),
    NAME_BYTES = NAME_DIGITS + sizeof(SUFFIX TEMPORARY),
    FRESH_SECONDS = 3600, /* a file that is read is marked as used at most this often */
};

struct path {
    char text[PATH_MAX + NAME_BYTES];
};

static struct path path_of(const char *name)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/%s", options_get()->cache_directory, name);
    return path;
}

/* Builds and instruction sets get different names, so that they can share a directory. */
static void name_file(struct path *path, struct hash key, const char *ending)
{
    struct hash hash = hash_append(cache_identity(), &key, sizeof key);
    snprintf(path->text, sizeof path->text, "%s/%016" PRIx64 "%016" PRIx64 SUFFIX "%s", options_get()->cache_directory,
             hash.high, hash.low, ending);
}

/* The directory may hold the user's own files too. */
static bool is_entry_name(const char *name)
{
    return strspn(name, "0123456789abcdef") == NAME_DIGITS && strlen(name) < NAME_BYTES &&
           strncmp(name + NAME_DIGITS, SUFFIX, strlen(SUFFIX)) == 0;
}

/* The files hold code that this process will run, so no other user may have been able to write them. */
static struct cache_entry *read_entry(int file)
{
    struct file_status status;
    if (!file_get_status(file, &status) || !status.is_regular || !status.is_trusted ||
        status.size > options_get()->cache_bytes)
        return NULL;
    uint8_t *bytes = malloc(MAX(status.size, 1));
    struct blob stored;
    bool is_valid =
        bytes && file_read(file, bytes, status.size) && cache_entry_take(&(struct blob){bytes, status.size}, &stored);
    struct cache_entry *entry = is_valid ? cache_entry_load(stored) : NULL;
    free(bytes);
    if (entry && file_clock() - status.modified > FRESH_SECONDS * INT64_C(1000000000))
        file_touch(file);
    return entry;
}

bool disk_cache_is_on(void)
{
    return *options_get()->cache_directory;
}

struct cache_entry *disk_cache_find(struct hash key)
{
    assert(disk_cache_is_on());
    struct path path;
    name_file(&path, key, "");
    int file = file_open_private_to_read(path.text);
    if (file < 0)
        return NULL;
    struct cache_entry *entry = read_entry(file);
    file_close(file);
    if (entry && hash_equal(entry->key, key))
        return entry;
    cache_entry_release(entry);
    return NULL;
}

struct listed_file {
    char name[NAME_BYTES];
    uint64_t blocks;
    int64_t used;
};

struct directory_listing {
    struct listed_file *files; /* from malloc() */
    size_t count, capacity;
    uint64_t blocks;
};

static bool list_entry(const char *name, void *context)
{
    struct directory_listing *listing = context;
    struct file_status status;
    if (!is_entry_name(name) || !path_get_status(path_of(name).text, &status))
        return true;
    if (listing->count == listing->capacity) {
        listing->capacity = MAX(2 * listing->capacity, 256);
        struct listed_file *grown = realloc(listing->files, listing->capacity * sizeof *grown);
        if (!grown)
            return false;
        listing->files = grown;
    }
    struct listed_file *file = &listing->files[listing->count++];
    *file = (struct listed_file){.blocks = divide_up(status.size, BLOCK_BYTES), .used = status.modified};
    memcpy(file->name, name, strlen(name));
    listing->blocks += file->blocks;
    return true;
}

static int compare_use(const void *left, const void *right)
{
    int64_t a = ((const struct listed_file *)left)->used;
    int64_t b = ((const struct listed_file *)right)->used;
    return (a > b) - (a < b);
}

/* Counts the entries, and if they take more than `limit` blocks, removes those that were not used for longest. */
static bool trim_entries(uint64_t limit, uint64_t *blocks_left)
{
    struct directory_listing listing = {0};
    bool is_listed = directory_for_each(options_get()->cache_directory, list_entry, &listing);
    if (is_listed && listing.blocks > limit) {
        qsort(listing.files, listing.count, sizeof *listing.files, compare_use);
        for (size_t i = 0; i < listing.count && listing.blocks > limit; i++)
            if (path_remove(path_of(listing.files[i].name).text) || errno == ENOENT)
                listing.blocks -= listing.files[i].blocks;
    }
    *blocks_left = listing.blocks;
    free(listing.files);
    return is_listed;
}

static bool append_zeros(int file, uint64_t count)
{
    static const char zeros[256];
    for (size_t size; (size = MIN(count, sizeof zeros)); count -= size)
        if (!file_write(file, zeros, size))
            return false;
    return true;
}

/* Trims to three quarters, so that this is rare. What others append meanwhile stays counted. */
static bool make_room(int ledger, uint64_t blocks, uint64_t limit)
{
    if (!file_try_lock(ledger))
        return false;
    uint64_t before = file_size(ledger);
    uint64_t left;
    bool has_room = trim_entries(limit - MAX(limit / 4, blocks), &left) && left + blocks <= limit &&
                    file_resize(ledger, left + blocks + file_size(ledger) - before);
    file_unlock(ledger);
    return has_room;
}

static bool reserve(uint64_t blocks, uint64_t limit)
{
    struct path path = path_of(LEDGER);
    int ledger = file_open_private_to_append(path.text);
    if (ledger < 0 && errno == ENOENT) {
        path_create_parents(path.text);
        ledger = file_open_private_to_append(path.text);
    }
    if (ledger < 0)
        return false;

    struct file_status status;
    bool reserved = file_get_status(ledger, &status) && status.is_regular;
    if (reserved) {
        /* An empty ledger may have come to a directory that is not empty. */
        uint64_t counted = status.size;
        if (counted + blocks > limit)
            reserved = make_room(ledger, blocks, limit);
        else
            reserved = (!counted && make_room(ledger, blocks, limit)) || append_zeros(ledger, blocks);
    }
    file_close(ledger);
    return reserved;
}

static void write_entry(const struct cache_entry *entry)
{
    struct path temporary, final;
    name_file(&temporary, entry->key, TEMPORARY);
    name_file(&final, entry->key, "");
    int file = file_create_temporary(temporary.text);
    if (file < 0)
        return;
    bool written = file_write(file, entry, cache_entry_size(entry));
    if (!file_close(file) || !written || !path_rename(temporary.text, final.text))
        path_remove(temporary.text);
}

void disk_cache_add(const struct cache_entry *entry)
{
    assert(disk_cache_is_on());
    uint64_t limit = options_get()->cache_bytes / BLOCK_BYTES;
    uint64_t blocks = divide_up(cache_entry_size(entry), BLOCK_BYTES);

    /* The ledger can grow to twice its limit while other processes trim the directory. */
    bool may_write = blocks <= limit && file_size_limit() >= MAX(blocks * BLOCK_BYTES, 2 * limit);
    if (may_write && reserve(blocks, limit))
        write_entry(entry);
}
