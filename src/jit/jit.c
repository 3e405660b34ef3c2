#include "jit/jit.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "jit/backend.h"
#include "jit/link.h"
#include "os/pages.h"
#include "util/log.h"
#include "util/options.h"

/* Above this, LLVM's optimising register allocator and scheduler take more than linear time. */
enum { MAX_OPTIMIZED_INSTRUCTIONS = 20000 };

enum { COMPILE_BYTES = 128 << 20, BYTES_PER_INSTRUCTION = 16 << 10 };

static char backend_path[PATH_MAX];
static ino_t backend_file;
static backend_compile *backend;

static ino_t file_at(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_ino : 0;
}

/* At load time, since the driver's own path may be relative to a directory that the program later leaves. */
__attribute__((constructor)) static void find_backend(void)
{
    Dl_info self;
    char *path = dladdr(backend_path, &self) ? realpath(self.dli_fname, NULL) : NULL;
    const char *slash = path ? strrchr(path, '/') : NULL;
    snprintf(backend_path, sizeof backend_path, "%.*s" BACKEND_LIBRARY, slash ? (int)(slash + 1 - path) : 0,
             slash ? path : "");
    free(path);
    backend_file = file_at(backend_path);
}

/* LLVM cannot be shut down and started again, so the library stays for the life of the process. */
static void open_backend(void)
{
    if (file_at(backend_path) != backend_file) {
        log_line("cannot load the compiler: %s was replaced while this program ran", backend_path);
        return;
    }
    void *library = dlopen(backend_path, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    backend = library ? (backend_compile *)dlsym(library, BACKEND_ENTRY) : NULL;
    if (!backend)
        log_line("cannot load the compiler: %s", dlerror());
}

/* LLVM aborts when an allocation fails, so it only starts with several times the room that it is likely to need. */
static bool has_room_to_compile(const struct ir_program *program)
{
    size_t size = COMPILE_BYTES + (size_t)program->code.count * BYTES_PER_INSTRUCTION;
    struct pages probe = {0};
    bool has_room = pages_reserve(&probe, size);
    pages_free(&probe);
    return has_room;
}

bool jit_compile(struct arena *arena, const struct ir_program *program, struct jit_request order,
                 struct machine_code *code)
{
    if (!has_room_to_compile(program)) {
        log_line("cannot compile the %s: out of memory", order.name);
        longjmp(*arena->on_failure, 1);
    }
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, open_backend);
    if (!backend)
        return false;
    if (debug_enabled(DEBUG_IR))
        log_dump(order.name, ir_print(arena, program));

    struct backend_request request = {
        .arena = arena,
        .program = program,
        .lanes = ir_analyze_divergence(arena, program),
        .isa = options_get()->isa,
        .quick = order.quick || debug_enabled(DEBUG_QUICK) || program->code.count > MAX_OPTIMIZED_INSTRUCTIONS,
        .wants_llvm_text = order.listing || debug_enabled(DEBUG_LLVM),
        .wants_assembly = order.listing || debug_enabled(DEBUG_ASM),
    };
    struct backend_result result = jit_call_backend(backend, &request);
    if (result.llvm_text && debug_enabled(DEBUG_LLVM))
        log_dump(order.name, result.llvm_text);
    if (result.assembly && debug_enabled(DEBUG_ASM))
        log_dump(order.name, result.assembly);
    if (order.listing)
        *order.listing = (struct jit_listing){ir_print(arena, program), result.llvm_text, result.assembly};
    code->frame_bytes = result.frame_bytes;
    const char *error = result.object ? jit_link_object(arena, result.object, code) : result.error;
    if (error || !result.object)
        log_line("cannot compile the %s: %s", order.name, error ? error : "out of memory");
    return result.object && !error;
}

static void name_for_perf(const void *start, uint32_t size, const char *name)
{
    char path[64];
    snprintf(path, sizeof path, "/tmp/perf-%d.map", (int)getpid());
    FILE *map = fopen(path, "ae");
    if (map) {
        fprintf(map, "%zx %x %s\n", (size_t)start, size, name);
        fclose(map);
    }
}

jit_function *jit_load(const struct machine_code *code, const char *name)
{
    void *pages = mmap(NULL, code->size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages != MAP_FAILED) {
        memcpy(pages, code->bytes, code->size);
        if (mprotect(pages, code->size, PROT_READ | PROT_EXEC) == 0) {
            if (debug_enabled(DEBUG_PERF))
                name_for_perf(pages, code->size, name);
            return (jit_function *)pages;
        }
    }
    log_line("cannot map the code of the %s: %s", name, strerror(errno));
    if (pages != MAP_FAILED)
        munmap(pages, code->size);
    return NULL;
}

void jit_unload(jit_function *function, uint32_t size)
{
    if (function)
        munmap((void *)function, size);
}
