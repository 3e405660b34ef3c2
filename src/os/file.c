#include "os/file.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { PRIVATE_OPEN = O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, APPEND = O_WRONLY | O_APPEND | O_CREAT };

int file_open_private_to_read(const char *path)
{
    return open(path, O_RDONLY | PRIVATE_OPEN);
}

int file_open_private_to_append(const char *path)
{
    return open(path, APPEND | PRIVATE_OPEN, S_IRUSR | S_IWUSR);
}

int file_open_to_append(const char *path)
{
    return open(path, APPEND | O_CLOEXEC, 0666);
}

int file_create_temporary(char *path)
{
    return mkostemp(path, O_CLOEXEC);
}

int file_create_in_memory(uint64_t size)
{
    int file = memfd_create("tuff", MFD_CLOEXEC);
    if (file < 0 || file_resize(file, size))
        return file;
    close(file);
    return -1;
}

int file_duplicate(int file)
{
    return fcntl(file, F_DUPFD_CLOEXEC, 0);
}

void file_close_on_exec(int file)
{
    fcntl(file, F_SETFD, FD_CLOEXEC);
}

bool file_close(int file)
{
    return close(file) == 0;
}

bool file_read(int file, void *bytes, size_t size)
{
    return read(file, bytes, size) == (ssize_t)size;
}

bool file_write(int file, const void *bytes, size_t size)
{
    return write(file, bytes, size) == (ssize_t)size;
}

static int64_t nanoseconds_of(struct timespec time)
{
    return time.tv_sec * INT64_C(1000000000) + time.tv_nsec;
}

static struct file_status status_from(const struct stat *status)
{
    return (struct file_status){
        .size = (uint64_t)status->st_size,
        .identity = status->st_ino,
        .modified = nanoseconds_of(status->st_mtim),
        .is_regular = S_ISREG(status->st_mode),
        .is_trusted = !(status->st_mode & (S_IWGRP | S_IWOTH)) && (status->st_uid == geteuid() || status->st_uid == 0),
    };
}

bool file_get_status(int file, struct file_status *status)
{
    struct stat native;
    if (fstat(file, &native) != 0)
        return false;
    *status = status_from(&native);
    return true;
}

uint64_t file_size(int file)
{
    struct stat status;
    return fstat(file, &status) == 0 ? (uint64_t)status.st_size : 0;
}

bool file_resize(int file, uint64_t size)
{
    return ftruncate(file, (off_t)size) == 0;
}

void file_discard(int file, uint64_t offset, uint64_t size)
{
    fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset, (off_t)size);
}

void file_touch(int file)
{
    futimens(file, NULL);
}

void file_lock(int file)
{
    flock(file, LOCK_EX);
}

bool file_try_lock(int file)
{
    return flock(file, LOCK_EX | LOCK_NB) == 0;
}

void file_unlock(int file)
{
    flock(file, LOCK_UN);
}

int64_t file_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return nanoseconds_of(now);
}

uint64_t file_size_limit(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : 0;
}

bool path_get_status(const char *path, struct file_status *status)
{
    struct stat native;
    if (stat(path, &native) != 0)
        return false;
    *status = status_from(&native);
    return true;
}

bool path_remove(const char *path)
{
    return unlink(path) == 0;
}

bool path_rename(const char *from, const char *to)
{
    return rename(from, to) == 0;
}

bool path_make_absolute(char absolute[PATH_MAX], const char *path)
{
    char current[PATH_MAX];
    if (*path == '/')
        return snprintf(absolute, PATH_MAX, "%s", path) < PATH_MAX;
    return getcwd(current, sizeof current) && snprintf(absolute, PATH_MAX, "%s/%s", current, path) < PATH_MAX;
}

void path_create_parents(const char *path)
{
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        char parent[PATH_MAX];
        snprintf(parent, sizeof parent, "%.*s", (int)(slash - path), path);
        mkdir(parent, S_IRWXU);
    }
}

bool directory_for_each(const char *path, bool (*visit)(const char *name, void *context), void *context)
{
    DIR *directory = opendir(path);
    if (!directory)
        return false;
    bool goes_on = true;
    for (const struct dirent *item; goes_on && (item = readdir(directory));)
        goes_on = visit(item->d_name, context);
    closedir(directory);
    return goes_on;
}
