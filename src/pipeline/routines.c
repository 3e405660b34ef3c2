/* Image routines: one for each operation, format and sampler state that a running shader meets. */
#include <stdio.h>
#include <stdlib.h>

#include "lower/lower.h"
#include "pipeline/internal.h"

struct routine {
    uint64_t key[3];
    struct code code;
};

static struct site_key site_of(const struct routine *routine)
{
    return (struct site_key){.image.bits = routine->key[1], .sampler.bits = (uint32_t)routine->key[2]};
}

static struct label label_of(const struct code *code)
{
    struct label label;
    snprintf(label.text, sizeof label.text, "image routine for %s",
             format_from_id(site_of(CONTAINER_OF(code, struct routine, code)).image.format)->name);
    return label;
}

static struct ir_program lower(struct arena *arena, const struct code *code)
{
    const struct routine *routine = CONTAINER_OF(code, struct routine, code);
    return lower_image_routine(arena, (union image_op){.imm = routine->key[0]}, site_of(routine),
                               routine->key[2] >> 32);
}

static const struct code_source routine_source = {lower, label_of};

void routine_free(void *pointer)
{
    struct routine *routine = pointer;
    code_finish(&routine->code);
    free(routine);
}

/* Other threads wait here rather than compile the same routine: they are likely to be in the same draw. */
static struct routine *find_or_compile(struct compiler *compiler, const uint64_t key[3])
{
    struct hash name = hash_bytes(key, 3 * sizeof *key);
    pthread_mutex_lock(&compiler->routine_lock);
    struct routine *routine = map_find(&compiler->routines, name);
    if (!routine && (routine = calloc(1, sizeof *routine))) {
        memcpy(routine->key, key, sizeof routine->key);
        routine->code = (struct code){.compiler = compiler, .source = &routine_source, .name = name};
        code_prepare(&routine->code, &(struct compile_request){0}, true);
        if (!map_insert(&compiler->routines, name, routine)) {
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

static struct entry_point idle = {do_nothing};

struct site_key routine_site_key(const struct entry_point *entry_point)
{
    return entry_point && entry_point != &idle ? site_of(CONTAINER_OF(entry_point, struct routine, code.entry_point))
                                               : (struct site_key){0};
}

struct entry_point *find_routine(void *context, uint64_t op, uint64_t image_key, uint64_t sampler_key_and_width)
{
    struct compiler *compiler = context;
    const uint64_t key[] = {op, image_key, sampler_key_and_width}, odd = 0x9e3779b97f4a7c15;
    struct routine *_Atomic *recent =
        &compiler->recent_routines[(((key[0] * odd + key[1]) * odd + key[2]) * odd >> 48) % RECENT_ROUTINES];
    struct routine *routine = atomic_load_explicit(recent, memory_order_acquire);
    if (!routine || memcmp(routine->key, key, sizeof key) != 0) {
        routine = find_or_compile(compiler, key);
        atomic_store_explicit(recent, routine, memory_order_release);
    }
    if (routine && routine->code.entry_point.function)
        return &routine->code.entry_point;
    compiler->has_failed = true;
    return &idle;
}

bool compiler_has_failed(const struct compiler *compiler)
{
    return compiler->has_failed;
}
