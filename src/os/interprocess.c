#include "os/interprocess.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "os/file.h"

enum { FIXED_SIZE = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL };

int shared_file_create(size_t size)
{
    int file = size <= file_size_limit() ? memfd_create("tuff-sync", MFD_CLOEXEC | MFD_ALLOW_SEALING) : -1;
    if (file < 0 || (file_resize(file, size) && fcntl(file, F_ADD_SEALS, FIXED_SIZE) == 0))
        return file;
    close(file);
    return -1;
}

void *shared_file_map(int file, size_t size)
{
    int seals = fcntl(file, F_GET_SEALS);
    if (seals < 0 || (seals & FIXED_SIZE) != FIXED_SIZE || file_size(file) != size)
        return NULL;
    void *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    return bytes == MAP_FAILED ? NULL : bytes;
}

void shared_file_unmap(void *bytes, size_t size)
{
    munmap(bytes, size);
}

static struct timespec duration_of(uint64_t nanoseconds)
{
    return (struct timespec){(time_t)(nanoseconds / 1000000000), (long)(nanoseconds % 1000000000)};
}

void futex_sleep(_Atomic uint32_t *word, uint32_t expected, uint64_t nanoseconds)
{
    struct timespec duration = duration_of(nanoseconds);
    syscall(SYS_futex, word, FUTEX_WAIT, expected, &duration, NULL, 0);
}

void futex_wake_all(_Atomic uint32_t *word)
{
    syscall(SYS_futex, word, FUTEX_WAKE, INT_MAX, NULL, NULL, 0);
}

int event_file_create(bool is_signalled)
{
    return eventfd(is_signalled, EFD_CLOEXEC | EFD_NONBLOCK);
}

void event_file_signal(int file)
{
    eventfd_write(file, 1);
}

bool event_file_wait(int file, uint64_t nanoseconds)
{
    struct timespec duration = duration_of(nanoseconds);
    return ppoll(&(struct pollfd){.fd = file, .events = POLLIN}, 1, &duration, NULL) > 0;
}
