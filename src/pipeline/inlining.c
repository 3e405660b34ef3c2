/*
 * An engine's shader has image operations for all its features, and a scene uses few of them. Inlining saves about as
 * much at any one call, and costs compile time by the size of the operation's code. So it goes to the operations with
 * the most calls for their size.
 */
#include "pipeline/inlining.h"

#include <stdlib.h>

#include "util/tuning.h"

struct candidate {
    uint32_t number, size;
    uint64_t calls;
};

/* Roughly, in plain fetches. */
static uint32_t code_size(union image_op op, struct site_key key)
{
    if (!image_action_uses_sampler(op.action))
        return 1;
    bool filters = key.sampler.mag_linear || key.sampler.min_linear || op.action == IMAGE_GATHER;
    bool chooses_level = key.image.has_mips && !key.sampler.first_level_only;
    return (filters ? 3 : 1) + (chooses_level ? 2 : 0) + (op.dimension == DIMENSION_CUBE ? 2 : 0);
}

static int by_worth(const void *left, const void *right)
{
    const struct candidate *a = left;
    const struct candidate *b = right;
    if (a->calls * b->size != b->calls * a->size)
        return a->calls * b->size > b->calls * a->size ? -1 : 1;
    return a->number < b->number ? -1 : 1;
}

/* Returns how many it has listed. Before anything has been counted, all are taken to run alike. */
static uint32_t list_candidates(const struct shader_ir *shader, const struct sampler_profile *profile,
                                const struct stage_key *key, struct candidate *candidates)
{
    uint32_t count = 0;
    bool has_counts = profile->vectors > 0;
    ir_for_each(value, &shader->program) {
        const struct ir_instr *instr = ir_at(&shader->program, value);
        if (instr->op != IR_IMAGE || !image_op_is_keyed(image_op_of(instr)) || count == MAX_NUMBERED_IMAGE_OPS)
            continue;
        struct image_site site = shader_image_site(&shader->program, instr);
        int number = shader_find_site(&shader->info, &site);
        candidates[count] = (struct candidate){
            .number = count,
            .size = number < 0 ? TUNE_INLINING_BUDGET + 1 : code_size(image_op_of(instr), key->sites[number]),
            .calls = has_counts ? profile->call_counts[count] : UINT32_MAX,
        };
        count++;
    }
    return count;
}

void inlining_plan(const struct shader_ir *shader, const struct sampler_profile *profile, struct stage_key *key)
{
    memset(key->image_ops, IMAGE_OP_INLINED, sizeof key->image_ops);
    if (!shader_counts_image_ops(&shader->info))
        return;
    struct candidate candidates[MAX_NUMBERED_IMAGE_OPS];
    uint32_t count = list_candidates(shader, profile, key, candidates);
    qsort(candidates, count, sizeof *candidates, by_worth);

    uint32_t budget = TUNE_INLINING_BUDGET;
    uint64_t vectors = profile->vectors;
    for (const struct candidate *c = candidates; c < candidates + count; c++) {
        bool is_inlined = c->calls * TUNE_INLINING_SHARE >= vectors && c->size <= budget;
        budget -= is_inlined ? c->size : 0;
        key->image_ops[c->number] = is_inlined ? IMAGE_OP_INLINED : c->calls ? IMAGE_OP_CALLED : IMAGE_OP_UNUSED;
    }
}
