#include "jit/loader.h"

#include <stdatomic.h>

#include "os/file.h"
#include "os/library.h"
#include "util/log.h"

static char backend_path[PATH_MAX];
static uint64_t backend_identity;
static const struct backend *_Atomic backend;
static atomic_bool is_known;

static uint64_t identity_of(const char *path)
{
    struct file_status status;
    return path_get_status(path, &status) ? status.identity : 0;
}

/* At load time, since the driver's own path may be relative to a directory that the program later leaves. */
__attribute__((constructor)) static void find_backend(void)
{
    library_find_beside(backend_path, BACKEND_LIBRARY);
    backend_identity = identity_of(backend_path);
}

/*
 * LLVM cannot be shut down and started again, so the library stays for the life of the process. Several threads may
 * open it at once. With pthread_once(), one that holds the loader's lock could wait for one that wants it.
 */
const struct backend *jit_backend(void)
{
    if (is_known)
        return backend;
    bool is_replaced = identity_of(backend_path) != backend_identity;
    const char *error = NULL;
    const struct backend *opened = is_replaced ? NULL : library_load_symbol(backend_path, BACKEND_SYMBOL, &error);
    if (opened)
        backend = opened;
    if (!atomic_exchange(&is_known, true) && !opened) {
        if (is_replaced)
            log_line("cannot load the compiler: %s was replaced while this program ran", backend_path);
        else
            log_line("cannot load the compiler: %s", error);
    }
    return backend;
}

bool jit_backend_is_known(void)
{
    return is_known;
}
