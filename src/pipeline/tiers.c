/*
 * Tiering. Most runs in CI are short, and most programs in them do little, so no code is made before it has paid.
 *
 *                     interpreting costs as                   a million invocations
 *                     much as a compile                       or so, in the background
 *     interpreted  -------------------------->  general  ------------------------------>  hot
 *          |                                                                               ^
 *          '-------------------------------------------------------------------------------'
 *                     the same, if the hot form will be wanted anyway, or costs little more
 *
 * A program has a variant for each set of keys that the descriptors at its image sites have had. A variant has a slot
 * with its hot form, and for fragments a second one with the form for large triangles. Each slot holds the best code
 * that is ready, and starts with whatever the caches have, so a warm run skips the early tiers.
 *
 * The choice looks ahead. The queue and the binner announce the invocations in sight, and the first calls show what an
 * invocation costs the interpreter. So a large first pass is compiled after one call, and a small one never.
 */
#include "pipeline/tiers.h"

#include <stdlib.h>

#include "matrix/matrix.h"
#include "pipeline/internal.h"
#include "pipeline/site_keys.h"
#include "ray/traversal.h"
#include "util/holes.h"
#include "util/options.h"

struct variant;

struct tiered_slot {
    struct program_slot slot;
    struct variant *variant;
    struct compiled_code *hot; /* `own`, or the program's general form if there is nothing to specialise */
    struct program_source source;
    struct compiled_code own;
    _Atomic uint64_t invocations; /* that have run */
    _Atomic uint64_t horizon;     /* that will have run once the work in sight is done */
};

struct variant {
    struct program *program;
    struct site_key sites[MAX_IMAGE_SITES];
    struct tiered_slot general, large_triangle;
};

static bool is_fragment(const struct program *program)
{
    return program->shader->ir.info.stage == STAGE_FRAGMENT;
}

void tiers_init(struct program *program)
{
    const struct shader_info *info = &program->shader->ir.info;
    for (uint32_t i = 0; i < program_site_count(program); i++)
        program->profile.open |= (uint32_t)site_is_bindless(&info->sites[i]) << i;
    program->profile.winning_lead = debug_enabled(DEBUG_HOT) ? 1 : TUNE_PROFILE_WINNING_LEAD;
    program->profile.counted_ops =
        shader_counts_image_ops(info) ? MIN(info->image_op_count, MAX_NUMBERED_IMAGE_OPS) : 0;
    program->profile.lanes_left = TUNE_COUNTED_INVOCATIONS;
}

enum { TIER_COUNT = 3 };

/* The machine code that a slot can run, best first. */
static void list_tiers(struct tiered_slot *tiered, struct compiled_code *tiers[TIER_COUNT])
{
    tiers[0] = tiered->hot;
    tiers[1] = tiered->variant->general.hot;
    tiers[2] = &tiered->variant->program->general;
}

/* Puts the best machine code that is ready into the slot. False if there is none. */
static bool promote(struct tiered_slot *tiered)
{
    struct compiled_code *tiers[TIER_COUNT];
    list_tiers(tiered, tiers);

    /* Code that gets ready later is only ever better, so a thread that loses the race starts again. */
    for (;;) {
        struct program_code *current = tiered->slot.code;
        unsigned best = 0;
        while (best < TIER_COUNT && !compiled_code_is_ready(tiers[best]))
            best++;
        if (best == TIER_COUNT)
            return false;
        if (current != &tiers[best]->code &&
            !atomic_compare_exchange_strong(&tiered->slot.code, &current, &tiers[best]->code))
            continue;
        if (tiers[best] == tiered->hot || compiled_code_has_failed(tiered->hot))
            tiered->slot.is_final = true;
        return true;
    }
}

static struct program_code *start(struct program_slot *slot)
{
    struct tiered_slot *tiered = CONTAINER_OF(slot, struct tiered_slot, slot);
    struct program *program = tiered->variant->program;
    struct compiled_code *tiers[TIER_COUNT];
    list_tiers(tiered, tiers);
    if (debug_enabled(DEBUG_HOT) && !debug_enabled(DEBUG_INTERPRET) && tiered->hot != &program->general)
        compiled_code_await(tiered->hot);
    for (unsigned i = 0; i < TIER_COUNT && !compiled_code_find(tiers[i]); i++)
        ;
    if (!promote(tiered) && interpreted_code_prepare(&program->interpreted))
        atomic_compare_exchange_strong(&slot->code, &(struct program_code *){NULL}, &program->interpreted.code);
    return slot->code;
}

/* The invocations that have run and that are in sight. */
static uint64_t foreseen(struct tiered_slot *tiered)
{
    uint64_t done = tiered->invocations;
    uint64_t horizon = tiered->horizon;

    /* An announcement replaces what is left of the last one, which may well have been too high. */
    if (tiered->slot.in_sight)
        tiered->horizon = horizon = done + atomic_exchange(&tiered->slot.in_sight, 0);
    return MAX(done, horizon);
}

/* Whether the program has run enough to show which image operations are worth inlining. */
static bool knows_its_calls(const struct program *program)
{
    return !program->profile.counted_ops ||
           TUNE_COUNTED_INVOCATIONS - program->profile.lanes_left >= TUNE_MIN_COUNTED_INVOCATIONS;
}

/* While a bindless site is still voting, the keys to inline are not known, and only work that was done counts. */
static bool has_earned_hot_form(struct tiered_slot *tiered)
{
    const struct program *program = tiered->variant->program;
    uint64_t threshold = TUNE_HOT_BASE_INVOCATIONS +
                         (uint64_t)TUNE_HOT_INVOCATIONS_PER_INSTRUCTION * program->shader->ir.program.code.count;
    return knows_its_calls(program) && (program->profile.open ? tiered->invocations : foreseen(tiered)) >= threshold;
}

/* How much longer than the general form a hot one takes to compile, roughly. */
static uint64_t inlining_nanoseconds(const struct program *program)
{
    return MIN(program->shader->ir.info.image_op_count, TUNE_MAX_INLINED_IMAGE_OPS) *
           (uint64_t)TUNE_INLINING_NANOSECONDS;
}

/*
 * The slot whose hot form is to take the interpreter's place, or NULL for the general form. That one serves every
 * variant, so it is the choice unless one slot has nearly all of the program's `invocations`.
 */
static struct tiered_slot *choose_successor(struct tiered_slot *tiered, uint64_t invocations)
{
    struct variant *variant = tiered->variant;
    const struct program *program = variant->program;
    if (compiled_code_is_coming(tiered->hot))
        return tiered;
    if (compiled_code_is_coming(variant->general.hot))
        return &variant->general;
    if (compiled_code_is_coming(&program->general))
        return NULL;

    uint64_t most = invocations - invocations / TUNE_MINOR_SHARE;
    uint64_t large = foreseen(&variant->large_triangle);
    struct tiered_slot *chosen = tiered == &variant->large_triangle && large >= most ? tiered : &variant->general;
    bool dominates = foreseen(&variant->general) + large >= most;
    bool is_cheap = inlining_nanoseconds(program) <= program->interpreted.compile_nanoseconds &&
                    !program->shader->is_quick && !program->shader->ir.info.has_unforeseen_images &&
                    knows_its_calls(program);
    bool is_wanted = dominates && (is_cheap || has_earned_hot_form(chosen));
    return is_wanted && !compiled_code_has_failed(chosen->hot) ? chosen : NULL;
}

static void leave_interpreter_if_due(struct tiered_slot *tiered, uint64_t call_invocations)
{
    struct variant *variant = tiered->variant;
    struct program *program = variant->program;
    uint64_t done = program->interpreted_invocations += call_invocations;
    uint64_t invocations = done;
    struct tiered_slot *slots[] = {&variant->general, &variant->large_triangle};
    for (size_t i = 0; i < ARRAY_SIZE(slots); i++) {
        uint64_t slot_done = slots[i]->invocations;
        invocations += foreseen(slots[i]) - slot_done;
    }
    double nanoseconds = (double)program->interpreted.nanoseconds * (double)invocations / (double)MAX(done, 1);

    struct tiered_slot *successor = choose_successor(tiered, invocations);
    uint64_t compile_nanoseconds = program->interpreted.compile_nanoseconds;
    interpreted_code_tier_up(successor ? successor->hot : &program->general,
                             compile_nanoseconds + (successor ? inlining_nanoseconds(program) : 0),
                             (uint64_t)MIN(nanoseconds, 0x1p62));
}

static void account(struct program_slot *slot, const struct program_code *code, uint64_t invocations)
{
    struct tiered_slot *tiered = CONTAINER_OF(slot, struct tiered_slot, slot);
    foreseen(tiered);
    tiered->invocations += invocations;
    if (promote(tiered)) {
        if (has_earned_hot_form(tiered))
            compiled_code_request(tiered->hot, BACKGROUND_LATER);
    } else if (code == &tiered->variant->program->interpreted.code) {
        leave_interpreter_if_due(tiered, invocations);
        promote(tiered);
    }
}

static const struct shader_helpers *helpers_for(UNUSED struct cpu_target target)
{
#ifdef __AVX2__
    static const struct shader_helpers wide = {routine_find, bounds_check_access, compiler_abort_shaders,
                                               ray_query_proceed, &matrix_kernels_x16};
    if (target.vector_lanes == 16)
        return &wide;
#endif
    static const struct shader_helpers usual = {routine_find, bounds_check_access, compiler_abort_shaders,
                                                ray_query_proceed, &matrix_kernels_x8};
    return &usual;
}

static void init_slot(struct variant *variant, struct tiered_slot *tiered, enum program_form form)
{
    struct program *program = variant->program;
    const struct shader_info *info = &program->shader->ir.info;
    struct compiler *compiler = program->shader->compiler;
    tiered->slot = (struct program_slot){
        .start = start,
        .account = account,
        .private_bytes = info->private_bytes,
        .helpers = helpers_for(options_get()->compile.target),
        .context = compiler,
        .stop = &compiler->stop,
        .stage_name = stage_name(info->stage),
        .profile = program->profile.open || program->profile.counted_ops ? &program->profile : NULL,
    };
    tiered->variant = variant;
    bool has_own_form = form == FORM_LARGE_TRIANGLE || program_site_count(program);
    tiered->hot = has_own_form ? &tiered->own : &program->general;
    if (has_own_form)
        program_init_form(program, form, variant->sites, &tiered->source, &tiered->own);
}

static void free_variant(void *pointer)
{
    struct variant *variant = pointer;
    compiled_code_finish(&variant->general.own);
    compiled_code_finish(&variant->large_triangle.own);
    free(variant);
}

void tiers_finish(struct program *program)
{
    map_free(&program->variants, free_variant);
}

static struct variant *find_variant(struct program *program, struct site_key *keys, size_t size)
{
    for (size_t i = 0; i < size / sizeof *keys; i++)
        if (site_key_is_garbage(keys[i]))
            keys[i] = (struct site_key){0};
    struct hash hash = hash_bytes(keys, size);
    pthread_mutex_lock(&program->shader->lock);
    struct variant *variant = map_find(&program->variants, hash);
    if (!variant && (variant = calloc(1, sizeof *variant))) {
        variant->program = program;
        memcpy(variant->sites, keys, size);
        init_slot(variant, &variant->general, FORM_HOT);
        if (is_fragment(program))
            init_slot(variant, &variant->large_triangle, FORM_LARGE_TRIANGLE);
        if (!map_insert(&program->variants, hash, variant)) {
            free_variant(variant);
            variant = NULL;
        }
    }
    pthread_mutex_unlock(&program->shader->lock);
    return variant;
}

/* A bindless site has the keys that it has mostly met so far. Its hot code calls a routine for any others. */
static void read_sites(const struct program *program, const struct shader_bindings *bindings, VkExtent2D area,
                       struct site_key *keys)
{
    const struct shader_info *info = &program->shader->ir.info;
    for (uint32_t i = 0; i < program_site_count(program); i++) {
        const struct image_site *site = &info->sites[i];
        if (site_is_bindless(site)) {
            keys[i] = routine_site_key(program->profile.sites[i].winner);
            continue;
        }
        const uint8_t *images = bindings->sets[site->image_set].descriptors;
        const uint8_t *samplers =
            site->sampler_set == NO_SAMPLER ? NULL : bindings->sets[site->sampler_set].descriptors;
        const struct image_descriptor *image =
            images ? (const struct image_descriptor *)(images + site->image_offset) : NULL;
        keys[i] = (struct site_key){
            .is_twice_as_large = image && image->width / 2 == area.width && image->height / 2 == area.height,
            .image.bits = image ? image->key.bits : 0,
            .sampler.bits =
                samplers ? ((const struct sampler_descriptor *)(samplers + site->sampler_offset))->key.bits : 0,
        };
    }
}

/* While shaders can write to a partly resident resource, a twin of the program that looks out for holes runs instead.
 */
static struct program *with_needed_guards(struct program *program)
{
    unsigned guards = program->shader->ir.info.writes_memory ? holes_needed_guards() : 0;
    if (LIKELY(!guards))
        return program;
    struct stage_key key;
    memcpy(&key, &program->key, sizeof key);
    key.guards = guards;
    return program_find(program->shader, &key, &program) == VK_SUCCESS ? program : NULL;
}

struct program_slots tiers_find_slots(struct program *program, const struct shader_bindings *bindings, VkExtent2D area)
{
    program = with_needed_guards(program);
    if (!program)
        return (struct program_slots){0};
    struct site_key keys[MAX_IMAGE_SITES];
    size_t size = program_site_count(program) * sizeof *keys;
    read_sites(program, bindings, area, keys);
    struct variant *variant = program->last_variant;
    if (!variant || (size && memcmp(variant->sites, keys, size) != 0))
        program->last_variant = variant = find_variant(program, keys, size);
    if (!variant)
        return (struct program_slots){0};
    return (struct program_slots){&variant->general.slot, is_fragment(program) ? &variant->large_triangle.slot : NULL};
}
