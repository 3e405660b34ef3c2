/* Image routines: one for each operation, format and sampler state that a running program meets. */
#include <stdio.h>
#include <stdlib.h>

#include "ir/passes.h"
#include "lower/lower.h"
#include "pipeline/code.h"
#include "pipeline/internal.h"
#include "pipeline/site_keys.h"

/* The arguments of routine_find(). */
struct routine_key {
    uint64_t op, image, sampler_and_width;
};

struct routine {
    struct entry_point entry_point;
    struct routine_key key;
    struct code_source source;
    struct interpreted_code interpreted;
    struct compiled_code compiled;
};

static struct site_key site_of(const struct routine *routine)
{
    return (struct site_key){.image.bits = routine->key.image,
                             .sampler.bits = (uint32_t)routine->key.sampler_and_width};
}

static struct ir_program make_ir(struct arena *arena, const struct code_source *source)
{
    const struct routine *routine = CONTAINER_OF(source, struct routine, source);
    struct ir_program lowered = lower_image_routine(arena, (union image_op){.imm = routine->key.op}, site_of(routine),
                                                    routine->key.sampler_and_width >> 32);
    return ir_optimize_program(arena, source->shader->compiler->options, &lowered);
}

static struct code_label label_routine(const struct code_source *source)
{
    struct code_label label;
    snprintf(label.text, sizeof label.text, "image routine for %s",
             format_from_id(site_of(CONTAINER_OF(source, struct routine, source)).image.format)->name);
    return label;
}

static const struct code_kind routine_kind = {make_ir, label_routine};

static void use_machine_code_if_ready(struct routine *routine)
{
    if (compiled_code_is_ready(&routine->compiled))
        routine->entry_point.function = routine->compiled.code.entry_point.function;
}

static void interpret(const void *arguments, struct entry_point *entry_point)
{
    struct routine *routine = CONTAINER_OF(entry_point, struct routine, entry_point);
    struct interpreted_code *interpreted = &routine->interpreted;
    interpreted_code_run(arguments, &interpreted->code.entry_point);
    interpreted_code_tier_up(&routine->compiled, interpreted->compile_nanoseconds, interpreted->nanoseconds);
    use_machine_code_if_ready(routine);
}

/* A program looks up the routines of all its branches, so a routine's code is not sought before its first call. */
static void start(const void *arguments, struct entry_point *entry_point)
{
    struct routine *routine = CONTAINER_OF(entry_point, struct routine, entry_point);
    bool is_compiled =
        compiler_is_eager() ? compiled_code_await(&routine->compiled) : compiled_code_find(&routine->compiled);
    if (!is_compiled && !interpreted_code_prepare(&routine->interpreted)) {
        routine->source.shader->compiler->has_failed = true;
        return;
    }
    if (!is_compiled)
        atomic_compare_exchange_strong(&entry_point->function, &(program_function *){start}, interpret);
    use_machine_code_if_ready(routine);
    entry_point->function(arguments, entry_point);
}

void routine_free(void *pointer)
{
    struct routine *routine = pointer;
    compiled_code_finish(&routine->compiled);
    interpreted_code_finish(&routine->interpreted);
    free(routine);
}

static struct routine *find_or_add(struct compiler *compiler, struct routine_key key)
{
    struct hash hash = hash_bytes(&key, sizeof key);
    pthread_mutex_lock(&compiler->routine_lock);
    struct routine *routine = map_find(&compiler->routines, hash);
    if (!routine && (routine = malloc(sizeof *routine))) {
        *routine = (struct routine){
            .entry_point.function = start,
            .key = key,
            .source = {&routine_kind, compiler->empty_fragment, hash, false},
            .compiled.source = &routine->source,
        };
        interpreted_code_init(&routine->interpreted, &routine->source);
        if (!map_insert(&compiler->routines, hash, routine)) {
            routine_free(routine);
            routine = NULL;
        }
    }
    pthread_mutex_unlock(&compiler->routine_lock);
    return routine;
}

static void do_nothing(const void *arguments UNUSED, struct entry_point *entry_point UNUSED)
{
}

/* Stands in for a routine that there was no memory for. The device is lost soon after. */
static struct entry_point missing = {do_nothing};

struct site_key routine_site_key(const struct entry_point *entry_point)
{
    return entry_point && entry_point != &missing ? site_of(CONTAINER_OF(entry_point, struct routine, entry_point))
                                                  : (struct site_key){0};
}

/* A look-up may move ahead of its branch, and so meet a descriptor that is not used. */
static struct routine_key without_garbage(struct routine_key key)
{
    struct site_key site = {.image.bits = key.image, .sampler.bits = (uint32_t)key.sampler_and_width};
    return site_key_is_garbage(site) ? (struct routine_key){key.op, 0, key.sampler_and_width >> 32 << 32} : key;
}

struct entry_point *routine_find(void *context, uint64_t op, uint64_t image_key, uint64_t sampler_key_and_width)
{
    struct compiler *compiler = context;
    const struct routine_key key = {op, image_key, sampler_key_and_width};
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    uint64_t mixed = ((op * golden_ratio + image_key) * golden_ratio + sampler_key_and_width) * golden_ratio;
    struct routine *_Atomic *recent = &compiler->recent_routines[(mixed >> 48) % RECENT_ROUTINES];
    struct routine *routine = atomic_load_explicit(recent, memory_order_acquire);
    if (!routine || memcmp(&routine->key, &key, sizeof key) != 0) {
        routine = find_or_add(compiler, without_garbage(key));
        atomic_store_explicit(recent, routine, memory_order_release);
    }
    if (routine)
        return &routine->entry_point;
    compiler->has_failed = true;
    return &missing;
}
