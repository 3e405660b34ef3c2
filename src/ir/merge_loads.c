/*
 * Merges a lane's neighbouring loads into one, which has one bounds check and takes one instruction for each lane.
 *
 *     %1 = load:16 %base, %x + 2, %limit           %0 = load:16 x2 %base, %x + 2, %limit
 *     %2 = load:16 %base, %x + 4, %limit     =>    %1 = result 0 %0
 *                                                  %2 = result 1 %0
 *
 * Only loads that no control flow and no effect separates are merged. The result is for machine code alone, since the
 * interpreter does not know IR_ACCESS_WRAPS.
 */
#include <stdlib.h>

#include "ir/divergence.h"
#include "ir/passes.h"
#include "ir/rewrite.h"

/* Loads that agree in all of this differ only by a constant distance. */
struct family {
    uint32_t region;
    ir_value base, limit, offset; /* the offset is without its constant */
    uint32_t bits, flags;
};

struct member {
    struct family family;
    int64_t position; /* the offset's constant, or the displacement */
    ir_value load;
};

struct merged_load {
    struct member first;
    uint32_t components;
    ir_value values[IR_MAX_COMPONENTS]; /* in the new program */
};

struct placement {
    struct merged_load *merged;
    uint32_t component;
};

static int compare_members(const void *x, const void *y)
{
    const struct member *a = x, *b = y;
    int order = memcmp(&a->family, &b->family, sizeof a->family);
    if (order || a->position == b->position)
        return order ? order : (a->load > b->load) - (a->load < b->load);
    return a->position < b->position ? -1 : 1;
}

static bool may_merge(const struct ir_divergence *lanes, const struct ir_instr *instr)
{
    union ir_access access = ir_access_of(instr);
    return instr->op == IR_LOAD && instr->bits <= 32 && access.components < IR_MAX_COMPONENTS && !access.hints &&
           access.flags & IR_ACCESS_PROBE && !(access.flags & (IR_ACCESS_VOLATILE | IR_ACCESS_WHOLE)) &&
           ir_is_uniform(lanes[instr->sources[IR_BASE]]) && ir_is_uniform(lanes[instr->sources[IR_LIMIT]]) &&
           !ir_is_uniform(lanes[instr->sources[IR_OFFSET]]);
}

static struct member describe(const struct ir_program *program, ir_value load, uint32_t region)
{
    const struct ir_instr *instr = ir_at(program, load);
    const ir_value *s = instr->sources;
    struct member member = {{region, s[IR_BASE], s[IR_LIMIT], s[IR_OFFSET], instr->bits, ir_access_of(instr).flags},
                            ir_access_of(instr).displacement,
                            load};
    const struct ir_instr *offset = ir_at(program, s[IR_OFFSET]);
    if (s[IR_LIMIT] && offset->op == IR_IADD && ir_at(program, offset->sources[1])->op == IR_CONST) {
        member.family.offset = offset->sources[0];
        member.position = (int32_t)ir_at(program, offset->sources[1])->imm;
    }
    return member;
}

/*
 * How many bytes are likely to lie between the offsets of two lanes. Lanes that overlap, as in a[i] + a[i + 1], are
 * best served by one vector load for each term, so a merged load is never longer than this.
 */
static uint64_t spacing(const struct ir_program *program, const struct ir_divergence *lanes, ir_value offset,
                        unsigned depth)
{
    enum { MAX_DEPTH = 4 };
    const struct ir_instr *instr = ir_at(program, offset);
    if (lanes[offset].kind == IR_LANES_LINEAR || depth == MAX_DEPTH)
        return (uint64_t)llabs(lanes[offset].stride);
    if (instr->op == IR_WINDOW)
        return spacing(program, lanes, instr->sources[0], depth + 1);
    if (instr->op == IR_IMUL && ir_at(program, instr->sources[1])->op == IR_CONST)
        return ir_at(program, instr->sources[1])->imm * MAX(spacing(program, lanes, instr->sources[0], MAX_DEPTH), 1);
    if (instr->op != IR_IADD)
        return 0;
    uint64_t left = spacing(program, lanes, instr->sources[0], depth + 1);
    uint64_t right = spacing(program, lanes, instr->sources[1], depth + 1);
    return MAX(left, right);
}

/* Gives the longest run of adjacent loads at the start of `members` a merged load, and returns how many it has. */
static uint32_t merge_run(struct arena *arena, const struct ir_program *program, const struct ir_divergence *lanes,
                          const struct member *members, uint32_t count, struct placement *placements)
{
    const struct family *family = &members[0].family;
    uint32_t component_bytes = family->bits / 8;
    uint64_t most = spacing(program, lanes, family->offset, 0) / component_bytes;
    uint32_t length = 0, components = 0;
    for (; length < count; length++) {
        const struct member *next = &members[length];
        uint32_t more = ir_access_of(ir_at(program, next->load)).components;
        if (memcmp(&next->family, family, sizeof *family) != 0 || components + more > MIN(most, IR_MAX_COMPONENTS) ||
            next->position != members[0].position + (int64_t)components * component_bytes)
            break;
        placements[next->load].component = components;
        components += more;
    }
    if (length < 2)
        return 1;
    struct merged_load *merged = ARENA_NEW(arena, struct merged_load, 1);
    *merged = (struct merged_load){.first = members[0], .components = components};
    for (uint32_t i = 0; i < length; i++)
        placements[members[i].load].merged = merged;
    return length;
}

/* Returns NULL if there is nothing to merge. */
static struct placement *plan_merges(struct arena *arena, const struct ir_program *program)
{
    const struct ir_divergence *lanes = ir_analyze_divergence(arena, program);
    LIST(struct member) members = {0};
    uint32_t region = 0;
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (may_merge(lanes, instr))
            LIST_PUSH(arena, members, describe(program, value, region));
        else if (ir_has_flag(instr, IR_OPENS | IR_EFFECT) || instr->op == IR_END)
            region++;
    }
    if (members.count < 2)
        return NULL;
    qsort(members.items, members.count, sizeof *members.items, compare_members);
    struct placement *placements = ARENA_NEW(arena, struct placement, program->code.count);
    for (uint32_t i = 0; i < members.count;)
        i += merge_run(arena, program, lanes, &members.items[i], members.count - i, placements);
    return placements;
}

static void emit_merged(struct ir_rewrite *rewrite, struct merged_load *merged)
{
    struct ir_builder *b = rewrite->b;
    const struct family *family = &merged->first.family;
    union ir_access access = {.flags = (uint8_t)family->flags, .components = (uint8_t)merged->components};
    ir_value offset = ir_rewritten(rewrite, family->offset);
    if (family->limit) {
        access.flags |= IR_ACCESS_WRAPS;
        offset = ir_iadd_imm(b, offset, (uint64_t)merged->first.position);
    } else {
        access.displacement = (uint32_t)merged->first.position;
    }
    ir_value load = IR_EMIT(b, IR_LOAD, family->bits, access.imm, ir_rewritten(rewrite, family->base), offset,
                            ir_rewritten(rewrite, family->limit));
    for (uint32_t i = 0; i < merged->components; i++)
        merged->values[i] = ir_result(b, load, i, family->bits);
}

struct ir_program ir_merge_loads(struct arena *arena, const struct ir_program *program)
{
    const struct placement *placements = plan_merges(arena, program);
    if (!placements)
        return *program;
    struct ir_builder b;
    struct ir_rewrite rewrite;
    ir_builder_init(&b, arena, program->width);
    ir_rewrite_init(&rewrite, &b, program);
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        bool is_result = instr->op == IR_RESULT;
        struct placement place = placements[is_result ? instr->sources[0] : value];
        if (!place.merged) {
            ir_copy(&rewrite, value);
            continue;
        }
        if (!place.merged->values[0])
            emit_merged(&rewrite, place.merged);
        rewrite.map[value] = place.merged->values[place.component + (is_result ? instr->imm : 0)];
    }
    return ir_remove_dead_code(arena, &b.program);
}
