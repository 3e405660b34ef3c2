/* The compiler's life, and its shaders. */
#include <stdlib.h>

#include "cache/serialize.h"
#include "ir/passes.h"
#include "os/thread.h"
#include "os/tsan.h"
#include "pipeline/internal.h"
#include "pipeline/spirv_debug.h"
#include "util/log.h"
#include "util/trace.h"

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

static struct shader *shader_new(struct compiler *compiler, struct hash name)
{
    struct shader *shader = malloc(sizeof *shader);
    if (shader)
        *shader =
            (struct shader){.compiler = compiler, .name = name, .references = 1, .lock = PTHREAD_MUTEX_INITIALIZER};
    return shader;
}

static void shader_free(void *pointer)
{
    struct shader *shader = pointer;
    if (!shader)
        return;
    map_free(&shader->programs, program_free);
    fallible_arena_free(&shader->memory);
    pthread_mutex_destroy(&shader->lock);
    free(shader);
}

struct shader_translation {
    const struct spirv_source *source;
    struct shader *shader;
};

static VkResult translate(struct arena *arena, void *context, struct blob *packed)
{
    const struct shader_translation *translation = context;
    const struct spirv_source *source = translation->source;
    const struct compile_options *options = translation->shader->compiler->options;
    if (!source->words)
        return VK_PIPELINE_COMPILE_REQUIRED;
    spirv_debug_module(arena, source);
    uint64_t start = trace_begin();
    struct shader_ir ir = spirv_translate(arena, options, source);
    ir.program = ir_optimize_shader(arena, options, &ir.program, &ir.info.private_bytes);
    shader_gather_info(&ir);
    *packed = serialize_shader(arena, &ir);
    trace_end(start, "translate", source->name ? source->name : stage_name(source->stage));
    return VK_SUCCESS;
}

static VkResult unpack(struct arena *arena, void *context, struct blob packed)
{
    struct shader *shader = ((const struct shader_translation *)context)->shader;
    struct arena lasting = arena_in(&shader->memory, arena);
    shader->ir = deserialize_shader(&lasting, packed);
    shader->content = hash_append(hash_bytes(packed.bytes, packed.size), &shader->is_quick, sizeof shader->is_quick);
    return VK_SUCCESS;
}

static struct blob pack(struct arena *arena, const void *context)
{
    return serialize_shader(arena, &((const struct shader_translation *)context)->shader->ir);
}

static const struct artifact_kind shader_kind = {translate, unpack, pack};

struct hash shader_key(const struct spirv_source *source, struct hash module, bool quick)
{
    struct hash name = hash_append(module, &source->stage, sizeof source->stage);
    const bool flags[] = {quick, source->view_is_device_index};
    name = hash_append(name, flags, sizeof flags);
    name = hash_append(name, source->entry_point, strlen(source->entry_point));
    const VkSpecializationInfo *specialization = source->specialization;
    if (specialization) {
        name = hash_append(name, specialization->pMapEntries,
                           specialization->mapEntryCount * sizeof *specialization->pMapEntries);
        name = hash_append(name, specialization->pData, specialization->dataSize);
    }
    for (unsigned set = 0; set < MAX_DESCRIPTOR_SETS; set++)
        name = hash_append(name, source->sets[set].bindings,
                           source->sets[set].binding_count * sizeof(struct binding_layout));
    return hash_append(name, source->mappings.items, source->mappings.count * sizeof(struct heap_mapping));
}

/* Gives the shader of this name with one more reference. `fresh` becomes that shader if there is none. */
static struct shader *find_or_add(struct compiler *compiler, struct hash name, struct shader *fresh)
{
    pthread_mutex_lock(&compiler->lock);
    struct shader *shader = map_find(&compiler->shaders, name);
    if (shader)
        shader->references++;
    else if (fresh && map_insert(&compiler->shaders, name, fresh))
        shader = fresh;
    pthread_mutex_unlock(&compiler->lock);
    return shader;
}

static VkResult add_missing(struct compiler *compiler, struct hash name, const struct spirv_source *source,
                            const struct compile_request *request, struct shader **shader)
{
    struct shader *fresh = shader_new(compiler, name);
    if (!fresh)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    fresh->is_quick = request->quick;
    VkResult result =
        artifact_obtain(compiler, &shader_kind, name, &(struct shader_translation){source, fresh}, request);
    if (result == VK_SUCCESS)
        *shader = find_or_add(compiler, name, fresh);
    if (*shader != fresh)
        shader_free(fresh);
    return result == VK_SUCCESS && !*shader ? VK_ERROR_OUT_OF_HOST_MEMORY : result;
}

VkResult shader_offer(struct shader *shader, struct compile_request *request)
{
    return artifact_offer(&shader_kind, shader->name, &(struct shader_translation){NULL, shader}, shader->ir.info.stage,
                          request);
}

VkResult shader_acquire(struct compiler *compiler, struct hash name, const struct spirv_source *source,
                        struct compile_request *request, struct shader **shader)
{
    uint64_t start = cpu_nanoseconds();
    struct in_flight in_flight = {.name = name};
    in_flight_begin(compiler, &in_flight);
    *shader = find_or_add(compiler, name, NULL);
    VkResult result = *shader ? VK_SUCCESS : add_missing(compiler, name, source, request, shader);
    in_flight_end(compiler, &in_flight);
    if (result == VK_SUCCESS)
        result = shader_offer(*shader, request);
    request->stages[source->stage].nanoseconds += cpu_nanoseconds() - start;
    return result;
}

struct shader *shader_retain(struct shader *shader)
{
    return shader ? find_or_add(shader->compiler, shader->name, NULL) : NULL;
}

void shader_release(struct shader *shader)
{
    if (!shader)
        return;
    struct compiler *compiler = shader->compiler;
    pthread_mutex_lock(&compiler->lock);
    if (shader->references == 1) {
        /* The ring takes the last reference over, and gives up its oldest. */
        struct shader **place = &compiler->idle[compiler->next_idle++ % TUNE_IDLE_SHADERS], *oldest = *place;
        *place = shader;
        shader = oldest;
    }
    bool is_dead = shader && --shader->references == 0;
    if (is_dead)
        map_remove(&compiler->shaders, shader->name);
    pthread_mutex_unlock(&compiler->lock);
    if (is_dead)
        shader_free(shader);
}

struct stop_signal *compiler_stop_signal(struct compiler *compiler)
{
    return &compiler->stop;
}

struct shader *compiler_empty_fragment_shader(struct compiler *compiler)
{
    return compiler->empty_fragment;
}

struct compiler *compiler_create(const struct compile_options *options, struct pool *pool, bool uses_disk)
{
    static struct ir_instr no_code = {.op = IR_NOP};
    struct compiler *compiler = malloc(sizeof *compiler);
    struct shader *empty = shader_new(compiler, (struct hash){0, 0});
    if (!compiler || !empty) {
        free(compiler);
        free(empty);
        return NULL;
    }
    empty->ir = (struct shader_ir){.program.code = {&no_code, 1, 1}, .info.stage = STAGE_FRAGMENT};
    *compiler = (struct compiler){.options = options,
                                  .pool = pool,
                                  .uses_disk = uses_disk,
                                  .lock = PTHREAD_MUTEX_INITIALIZER,
                                  .in_flight_ended = PTHREAD_COND_INITIALIZER,
                                  .routine_lock = PTHREAD_MUTEX_INITIALIZER,
                                  .empty_fragment = empty};
    return compiler;
}

void compiler_destroy(struct compiler *compiler)
{
    if (!compiler)
        return;
    map_free(&compiler->shaders, shader_free);
    map_free(&compiler->routines, routine_free);
    bounds_forget_violations(compiler);
    shader_free(compiler->empty_fragment);
    pthread_mutex_destroy(&compiler->lock);
    pthread_cond_destroy(&compiler->in_flight_ended);
    pthread_mutex_destroy(&compiler->routine_lock);
    free(compiler);
}
