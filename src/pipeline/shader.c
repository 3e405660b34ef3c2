#include "pipeline/shader.h"

#include <stdlib.h>

#include "cache/disk_cache.h"
#include "cache/serialize.h"
#include "ir/passes.h"
#include "pipeline/internal.h"
#include "pipeline/spirv_debug.h"
#include "util/trace.h"

struct hash shader_key(const struct spirv_source *source, struct hash module, bool quick)
{
    struct hash key = hash_append(module, &source->stage, sizeof source->stage);
    key = hash_append(key, &source->subgroup_size, sizeof source->subgroup_size);
    const bool flags[] = {quick, source->view_is_device_index, source->callees_may_abort};
    key = hash_append(key, flags, sizeof flags);
    key = hash_append(key, source->entry_point, strlen(source->entry_point));
    const VkSpecializationInfo *specialization = source->specialization;
    if (specialization) {
        key = hash_append(key, specialization->pMapEntries,
                          specialization->mapEntryCount * sizeof *specialization->pMapEntries);
        key = hash_append(key, specialization->pData, specialization->dataSize);
    }
    for (unsigned set = 0; set < MAX_DESCRIPTOR_SETS; set++)
        key = hash_append(key, source->sets[set].bindings,
                          source->sets[set].binding_count * sizeof(struct binding_layout));
    return hash_append(key, source->mappings.items, source->mappings.count * sizeof(struct heap_mapping));
}

static struct shader *shader_new(struct compiler *compiler, struct hash key)
{
    struct shader *shader = malloc(sizeof *shader);
    if (shader)
        *shader = (struct shader){
            .compiler = compiler, .key = key, .references = 1, .original = shader, .lock = PTHREAD_MUTEX_INITIALIZER};
    return shader;
}

void shader_free(void *pointer)
{
    struct shader *shader = pointer;
    if (!shader)
        return;
    map_free(&shader->programs, program_free);
    code_record_release(shader->record);
    fallible_arena_free(&shader->memory);
    pthread_mutex_destroy(&shader->lock);
    free(shader);
}

struct shader *shader_create_empty(struct compiler *compiler)
{
    static struct ir_instr no_code = {.op = IR_NOP};
    struct shader *shader = shader_new(compiler, (struct hash){0});
    if (shader) {
        shader->ir = (struct shader_ir){.program.code = {&no_code, 1, 1}, .info.stage = STAGE_FRAGMENT};
        shader->content = hash_bytes(NULL, 0);
        shader->record = code_record_create(shader->content);
    }
    if (shader && shader->record)
        return shader;
    shader_free(shader);
    return NULL;
}

struct shader *shader_empty_fragment(struct compiler *compiler)
{
    return compiler->empty_fragment;
}

/* A shader that one thread is making. Others that want the same one wait for it. */
struct translation {
    struct hash key;
    struct translation *next;
    const struct spirv_source *source;
    const struct compile_request *request;
    struct shader *shader;
    struct cache_entry *entry;
};

static VkResult translate(struct arena *arena, struct translation *translation)
{
    const struct spirv_source *source = translation->source;
    const struct compile_options *options = translation->shader->compiler->options;
    if (!source->words || translation->request->never_compiles)
        return VK_PIPELINE_COMPILE_REQUIRED;
    spirv_debug_module(arena, source);
    uint64_t start = trace_begin();
    struct shader_ir ir = spirv_translate(arena, options, source);
    ir.program = ir_optimize_shader(arena, options, &ir.program, &ir.info);
    shader_gather_info(&ir);
    translation->entry = cache_entry_create(translation->key, (struct hash){0}, serialize_shader(arena, &ir));
    trace_end(start, "translate", source->name ? source->name : stage_name(source->stage));
    return translation->entry ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* A fresh shader goes through its serialised form too, so that cold and warm runs cannot differ. */
static VkResult load_or_translate(struct arena *arena, void *context)
{
    struct translation *translation = context;
    struct shader *shader = translation->shader;
    struct code_cache *cache = translation->request->cache;
    struct cache_entry *cached = cache ? code_cache_find_shader(cache, translation->key) : NULL;
    if (cached || shader->compiler->uses_disk)
        translation->entry = cached ? cache_entry_retain(cached) : disk_cache_find(translation->key);
    if (!translation->entry) {
        VkResult result = translate(arena, translation);
        if (result != VK_SUCCESS)
            return result;
        if (shader->compiler->uses_disk)
            compiler_store_later(shader->compiler, translation->entry);
    }

    struct blob stored = cache_entry_content(translation->entry);
    struct arena lasting = arena_in(&shader->memory, arena);
    shader->ir = deserialize_shader(&lasting, stored);
    shader->is_quick = translation->request->quick;
    shader->content = hash_append(hash_bytes(stored.bytes, stored.size), &shader->is_quick, sizeof shader->is_quick);
    shader->record = code_record_create(shader->content);
    return shader->record ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* Enters a new shader in the compiler's maps. The lock is held. */
static bool publish(struct compiler *compiler, struct shader *shader)
{
    if (!map_insert(&compiler->shaders, shader->key, shader))
        return false;
    struct shader *original = map_find(&compiler->originals, shader->content);
    if (original) {
        original->references++;
        shader->original = original;
        shader->ir = original->ir;
        fallible_arena_free(&shader->memory);
    } else if (!map_insert(&compiler->originals, shader->content, shader)) {
        map_remove(&compiler->shaders, shader->key);
        return false;
    }
    return true;
}

static bool is_in_flight(const struct compiler *compiler, struct hash key)
{
    const struct translation *translation = compiler->in_flight;
    while (translation && !hash_equal(translation->key, key))
        translation = translation->next;
    return translation != NULL;
}

/* Called and left with the lock held, which is not held for the work itself. */
static VkResult make_shader(struct compiler *compiler, struct translation *translation)
{
    translation->next = compiler->in_flight;
    compiler->in_flight = translation;
    pthread_mutex_unlock(&compiler->lock);

    translation->shader = shader_new(compiler, translation->key);
    VkResult result =
        translation->shader ? compiler_run_guarded(load_or_translate, translation) : VK_ERROR_OUT_OF_HOST_MEMORY;

    pthread_mutex_lock(&compiler->lock);
    if (result == VK_SUCCESS && !publish(compiler, translation->shader))
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
        shader_free(translation->shader);
        translation->shader = NULL;
    }
    struct translation **link = &compiler->in_flight;
    while (*link != translation)
        link = &(*link)->next;
    *link = translation->next;
    pthread_cond_broadcast(&compiler->work_ended);
    return result;
}

struct cache_addition {
    const struct shader *shader;
    struct code_cache *cache;
};

static VkResult serialize_and_add(struct arena *arena, void *context)
{
    const struct cache_addition *addition = context;
    const struct shader *shader = addition->shader;
    struct cache_entry *entry = cache_entry_create(shader->key, (struct hash){0}, serialize_shader(arena, &shader->ir));
    bool is_added = entry && code_cache_add(addition->cache, entry);
    cache_entry_release(entry);
    return is_added ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VkResult shader_add_to_cache(struct shader *shader, struct code_cache *cache)
{
    return code_cache_find_shader(cache, shader->key)
               ? VK_SUCCESS
               : compiler_run_guarded(serialize_and_add, &(struct cache_addition){shader, cache});
}

VkResult shader_share_code(struct shader *shader, struct code_cache *cache)
{
    bool follows = code_cache_follow(cache, shader->original->record) &&
                   code_cache_follow(cache, shader->compiler->empty_fragment->record);
    return follows ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static VkResult update_cache(const struct translation *translation, struct code_cache *cache,
                             struct stage_report *report)
{
    report->is_cache_hit = code_cache_find_shader(cache, translation->key) != NULL;
    report->is_cache_miss = !report->is_cache_hit;
    if (translation->entry && !code_cache_add(cache, translation->entry))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = shader_add_to_cache(translation->shader, cache);
    return result == VK_SUCCESS ? shader_share_code(translation->shader, cache) : result;
}

VkResult shader_acquire(struct compiler *compiler, struct hash key, const struct spirv_source *source,
                        struct compile_request *request, struct shader **shader)
{
    uint64_t start = cpu_nanoseconds();
    struct translation translation = {.key = key, .source = source, .request = request};
    pthread_mutex_lock(&compiler->lock);
    while (is_in_flight(compiler, key))
        pthread_cond_wait(&compiler->work_ended, &compiler->lock);
    translation.shader = map_find(&compiler->shaders, key);
    if (translation.shader)
        translation.shader->references++;
    VkResult result = translation.shader ? VK_SUCCESS : make_shader(compiler, &translation);
    pthread_mutex_unlock(&compiler->lock);

    *shader = translation.shader;
    if (result == VK_SUCCESS && source->name)
        shader_set_name(*shader, source->name);
    if (result == VK_SUCCESS && request->cache)
        result = update_cache(&translation, request->cache, &request->stages[source->stage]);
    cache_entry_release(translation.entry);
    request->stages[source->stage].nanoseconds += cpu_nanoseconds() - start;
    return result;
}

struct shader *shader_retain(struct shader *shader)
{
    if (shader) {
        pthread_mutex_lock(&shader->compiler->lock);
        shader->references++;
        pthread_mutex_unlock(&shader->compiler->lock);
    }
    return shader;
}

void shader_release(struct shader *shader)
{
    if (!shader)
        return;
    struct compiler *compiler = shader->compiler;
    pthread_mutex_lock(&compiler->lock);
    assert(shader->references);
    if (shader->references == 1) {
        /* The ring of idle shaders takes the last reference over, and gives up its oldest. */
        struct shader **place = &compiler->idle[compiler->next_idle++ % TUNE_IDLE_SHADERS];
        struct shader *oldest = *place;
        *place = shader;
        shader = oldest;
    }
    bool is_dead = shader && --shader->references == 0;
    if (is_dead)
        map_remove(&compiler->shaders, shader->key);
    if (is_dead && shader->original == shader)
        map_remove(&compiler->originals, shader->content);
    pthread_mutex_unlock(&compiler->lock);

    struct shader *original = is_dead && shader->original != shader ? shader->original : NULL;
    if (is_dead)
        shader_free(shader);
    shader_release(original);
}
