#include "icd/device/sse4_driver.h"

#include <pthread.h>
#include <stdatomic.h>

#include "os/library.h"
#include "simd/isa.h"
#include "util/log.h"
#include "util/options.h"

static char path[PATH_MAX]; /* empty if this library will do */

static void choose(void)
{
    if (simd_isa == ISA_AVX2 && options_find_isa() == ISA_SSE4)
        library_find_beside(path, "libvulkan_tuff_sse4.so");
}

bool sse4_driver_is_needed(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, choose);
    return path[0];
}

const void *sse4_driver_export(const char *name)
{
    static atomic_bool has_complained;
    const char *error;
    const void *function = library_load_symbol(path, name, &error);
    if (!function && !atomic_exchange(&has_complained, true))
        log_line("no device: cannot load the driver for CPUs without AVX2: %s", error);
    return function;
}
