/* A compiler's life, and the surroundings in which all its work runs. */
#include <stdlib.h>

#include "cache/disk_cache.h"

#include "os/thread.h"
#include "os/tsan.h"
#include "pipeline/internal.h"
#include "util/log.h"
#include "util/options.h"

struct guarded_work {
    VkResult (*work)(struct arena *arena, void *context);
    void *context;
    VkResult result;
};

static void run_in_arena(struct arena *arena, void *context)
{
    struct guarded_work *guarded = context;
    guarded->result = guarded->work(arena, guarded->context);
}

static void *run_in_own_state(void *argument)
{
    struct guarded_work *guarded = argument;
    struct fallible_arena memory = {0};
    uint32_t callers_state = cpu_enter_float_state();
    tsan_ignore_begin(DRIVER_CODE);
    enum arena_failure failure = arena_try(&memory, run_in_arena, guarded);
    if (failure == ARENA_TOO_LARGE)
        log_line("cannot use the shader: it has too many instructions or too much private memory");
    if (failure != ARENA_SUCCESS)
        guarded->result = failure == ARENA_OUT_OF_MEMORY ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_UNKNOWN;
    fallible_arena_free(&memory);
    tsan_ignore_end(DRIVER_CODE);
    cpu_restore_float_state(callers_state);
    return NULL;
}

VkResult compiler_run_guarded(VkResult (*work)(struct arena *arena, void *context), void *context)
{
    struct guarded_work guarded = {work, context, VK_ERROR_OUT_OF_HOST_MEMORY};
    if (!thread_run_on_deep_stack(run_in_own_state, &guarded))
        log_line("cannot compile: the caller's stack is small, and no thread can start");
    return guarded.result;
}

bool compiler_is_eager(void)
{
    return debug_enabled(DEBUG_COMPILE) || debug_enabled(DEBUG_IR) || debug_enabled(DEBUG_LLVM) ||
           debug_enabled(DEBUG_ASM);
}

bool compiler_has_failed(const struct compiler *compiler)
{
    return compiler->has_failed;
}

struct stop_signal *compiler_stop_signal(struct compiler *compiler)
{
    return &compiler->stop;
}

/* The lock keeps a second abort from setting the signal before the first has written the reason. */
void *compiler_abort_shaders(const struct shader_call *call, uint64_t stage, uint64_t size)
{
    struct stop_signal *stop = compiler_stop_signal(call->context);
    pthread_mutex_t *lock = &((struct compiler *)call->context)->lock;
    pthread_mutex_lock(lock);
    bool is_first = !atomic_exchange(&stop->is_blamed, true);
    if (is_first) {
        stop->stage = stage_name(stage);
        stop->pipeline = call->bindings->name;
        stop->has_aborted = true;
        stop->message = calloc(1, MAX(size, 1));
        stop->message_bytes = size;
    }
    stop->is_set = true;
    pthread_mutex_unlock(lock);
    return is_first ? stop->message : NULL;
}

static void free_compiler(void *pointer)
{
    struct compiler *compiler = pointer;
    map_free(&compiler->originals, NULL);
    map_free(&compiler->shaders, shader_free);
    map_free(&compiler->routines, routine_free);
    bounds_forget_violations(compiler);
    free(compiler->stop.message);
    shader_free(compiler->empty_fragment);
    pthread_mutex_destroy(&compiler->lock);
    pthread_cond_destroy(&compiler->work_ended);
    pthread_mutex_destroy(&compiler->routine_lock);
    free(compiler);
}

struct compiler *compiler_create(const struct compile_options *options, unsigned threads, bool uses_disk)
{
    struct compiler *compiler = malloc(sizeof *compiler);
    if (!compiler)
        return NULL;
    *compiler = (struct compiler){
        .options = options,
        .threads = threads,
        .uses_disk = uses_disk && disk_cache_is_on(),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .work_ended = PTHREAD_COND_INITIALIZER,
        .routine_lock = PTHREAD_MUTEX_INITIALIZER,
    };
    compiler->empty_fragment = shader_create_empty(compiler);
    compiler->background = compiler->empty_fragment ? background_create(MAX(threads - 1, 1)) : NULL;
    if (!compiler->background) {
        free_compiler(compiler);
        return NULL;
    }

    return compiler;
}

void compiler_destroy(struct compiler *compiler)
{
    if (compiler)
        background_destroy(compiler->background, free_compiler, compiler);
}

struct disk_write {
    struct background_job job;
    struct cache_entry *entry;
};

static void write_to_disk(struct background_job *job)
{
    struct disk_write *write = CONTAINER_OF(job, struct disk_write, job);
    disk_cache_add(write->entry);
    cache_entry_release(write->entry);
    free(write);
}

/* Creating a file takes longer than translating a small shader, so the caller does not wait for it. */
void compiler_store_later(struct compiler *compiler, struct cache_entry *entry)
{
    struct disk_write *write = malloc(sizeof *write);
    if (!write)
        return;
    *write = (struct disk_write){.job.run = write_to_disk, .entry = cache_entry_retain(entry)};
    if (!background_post(compiler->background, &write->job, BACKGROUND_MUST_RUN))
        write_to_disk(&write->job);
}
