#include "jit/loader.h"

#include <pthread.h>

#include "os/file.h"
#include "os/library.h"
#include "util/log.h"

static char backend_path[PATH_MAX];
static uint64_t backend_identity;
static const struct backend *backend;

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

/* LLVM cannot be shut down and started again, so the library stays for the life of the process. */
static void open_backend(void)
{
    if (identity_of(backend_path) != backend_identity) {
        log_line("cannot load the compiler: %s was replaced while this program ran", backend_path);
        return;
    }
    const char *error;
    backend = library_load_symbol(backend_path, BACKEND_SYMBOL, &error);
    if (!backend)
        log_line("cannot load the compiler: %s", error);
}

const struct backend *jit_backend(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, open_backend);
    return backend;
}
