/*
 * Machine code comes from the shader's record, from the disk, or from the back end. Whichever thread moves the state to
 * COMPILE_RUNNING does the work. If it fails, the code's users stay with what they have, the interpreter at worst.
 */
#include "cache/disk_cache.h"
#include "cache/serialize.h"
#include "jit/loader.h"
#include "pipeline/code.h"
#include "pipeline/internal.h"
#include "util/exit_wait.h"
#include "util/options.h"

/* Gives an entry with one reference, or NULL. */
static struct cache_entry *find_entry(const struct code_source *source)
{
    struct cache_entry *entry = code_record_find(source->shader->record, source->key);
    if (entry)
        return cache_entry_retain(entry);
    return source->shader->compiler->uses_disk ? disk_cache_find(source->key) : NULL;
}

struct production {
    struct compiled_code *compiled;
    struct cache_entry *entry; /* NULL: to be compiled */
};

/* Fresh code goes through its serialised form too, so that cold and warm runs cannot differ. */
static VkResult compile_and_load(struct arena *arena, void *context)
{
    struct production *production = context;
    struct compiled_code *compiled = production->compiled;
    const struct code_source *source = compiled->source;
    struct machine_code code;
    if (!production->entry) {
        if (!code_compile(arena, source, &code, NULL))
            return VK_ERROR_UNKNOWN;
        production->entry = cache_entry_create(source->key, source->shader->record->key, serialize_code(arena, &code));
        if (!production->entry)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        if (source->shader->compiler->uses_disk)
            disk_cache_add(production->entry);
    }
    code_record_add(source->shader->record, production->entry);

    struct code_label label = source->kind->label(source);
    code = deserialize_code(arena, cache_entry_content(production->entry));
    code.bytes = (const uint8_t *)jit_load(&code, label.text);
    if (!code.bytes)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (debug_enabled(DEBUG_PERF))
        jit_name_for_perf(&code, label.text);
    compiled->loaded = code;
    compiled->name = code_name_create(source, &code);
    compiled->code.frame_bytes = code.frame_bytes;
    compiled->code.entry_point.function = (program_function *)code.bytes;
    return VK_SUCCESS;
}

/* Takes over the reference to `entry`, which may be NULL. */
static void produce(struct compiled_code *compiled, struct cache_entry *entry)
{
    assert(compiled->state == COMPILE_RUNNING);
    struct compiler *compiler = compiled->source->shader->compiler;
    struct production production = {compiled, entry};
    bool may_succeed = entry || jit_can_load();
    VkResult result = may_succeed ? compiler_run_guarded(compile_and_load, &production) : VK_ERROR_UNKNOWN;
    cache_entry_release(production.entry);

    pthread_mutex_lock(&compiler->lock);
    compiled->state = result == VK_SUCCESS ? COMPILE_DONE : COMPILE_FAILED;
    pthread_cond_broadcast(&compiler->work_ended);
    pthread_mutex_unlock(&compiler->lock);
}

static bool advance(struct compiled_code *compiled, enum compile_state from, enum compile_state to)
{
    assert(from < to);
    return compiled->state == from && atomic_compare_exchange_strong(&compiled->state, &from, to);
}

static void wait_while_coming(struct compiled_code *compiled)
{
    struct compiler *compiler = compiled->source->shader->compiler;
    pthread_mutex_lock(&compiler->lock);
    while (compiled_code_is_coming(compiled))
        pthread_cond_wait(&compiler->work_ended, &compiler->lock);
    pthread_mutex_unlock(&compiler->lock);
}

bool compiled_code_find(struct compiled_code *compiled)
{
    if (compiled->state != COMPILE_NOT_SOUGHT || debug_enabled(DEBUG_INTERPRET))
        return compiled_code_is_ready(compiled);
    struct cache_entry *entry = find_entry(compiled->source);
    if (!entry) {
        advance(compiled, COMPILE_NOT_SOUGHT, COMPILE_NOT_CACHED);
    } else if (advance(compiled, COMPILE_NOT_SOUGHT, COMPILE_RUNNING)) {
        produce(compiled, entry);
    } else {
        cache_entry_release(entry);
    }
    return compiled_code_is_ready(compiled);
}

/* The caches are searched again, since another process or a pipeline cache may have brought the code meanwhile. */
static void run_job(struct background_job *job)
{
    struct compiled_code *compiled = CONTAINER_OF(job, struct compiled_code, job);
    struct shader *shader = compiled->source->shader;
    compiled->state = COMPILE_RUNNING;
    bool is_stored = shader->compiler->uses_disk;
    if (is_stored)
        exit_wait_begin_compile();
    produce(compiled, find_entry(compiled->source));
    if (is_stored)
        exit_wait_end_compile();
    shader_release(shader);
}

static bool claim(struct compiled_code *compiled, enum compile_state to)
{
    return advance(compiled, COMPILE_NOT_SOUGHT, to) || advance(compiled, COMPILE_NOT_CACHED, to);
}

void compiled_code_request(struct compiled_code *compiled, enum background_priority priority)
{
    if (!claim(compiled, COMPILE_QUEUED))
        return;

    /* The job keeps the code's owner alive. */
    struct shader *shader = shader_retain(compiled->source->shader);
    compiled->job.run = run_job;
    if (!background_post(shader->compiler->background, &compiled->job, priority))
        run_job(&compiled->job);
}

bool compiled_code_make(struct compiled_code *compiled)
{
    struct background *background = compiled->source->shader->compiler->background;
    if (claim(compiled, COMPILE_RUNNING)) {
        produce(compiled, find_entry(compiled->source));
    } else if (compiled->state == COMPILE_QUEUED && background_withdraw(background, &compiled->job)) {
        run_job(&compiled->job);
    } else if (compiled_code_is_coming(compiled)) {
        background_lend_core(background);
        wait_while_coming(compiled);
        background_reclaim_core(background);
    }
    return compiled_code_is_ready(compiled);
}

bool compiled_code_await(struct compiled_code *compiled)
{
    /* These options promise machine code at once, even at the risk that jit/loader.h describes. */
    bool is_forced = compiler_is_eager() || debug_enabled(DEBUG_HOT) || debug_enabled(DEBUG_HAND_OVER);
    if (jit_backend_is_known() || is_forced)
        return compiled_code_make(compiled);
    compiled_code_request(compiled, BACKGROUND_SOON);
    return compiled_code_is_ready(compiled);
}

void compiled_code_finish(struct compiled_code *compiled)
{
    code_name_destroy(compiled->name);
    jit_unload((jit_function *)compiled->loaded.bytes, compiled->loaded.size);
}
