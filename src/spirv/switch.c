/*
 * OpSwitch. The IR has no jump table, so a large switch becomes a tree of range tests. Each node has a block of its own
 * for its cases to break to. So choosing a case takes logarithmic time, and no merge has more than a few inputs, which
 * keeps LLVM's time linear. The default comes last and needs no test, since all other lanes have left by then.
 *
 *     if (selector is in 0..7)
 *       block missed
 *         block
 *           if (selector == 0) case 0, break
 *           ...
 *           break missed
 *         end
 *         break merge
 *       end
 *     end
 *     if (selector is in 8..15) ...
 *     default
 */
#include <stdlib.h>

#include "spirv/flow.h"

enum { FAN_OUT = 8 };

/* Past this many cases each one counts as unlikely, so no work is hoisted out of it, and LLVM does not guess its odds.
 */
enum { MAX_LIKELY_CASES = 64 };

struct switch_case {
    uint32_t label;
    LIST(uint64_t) values;
    struct switch_case *falls_to;
    bool is_fallen_into;
};

/* Cases that fall through into one another, with the lowest and the highest of their values. */
struct chain {
    const struct switch_case *first;
    uint64_t low, high;
};

struct switch_cases {
    uint32_t header, merge;
    ir_value selector;
    enum ir_branch_hint hint;
    LIST(struct switch_case) cases; /* the default is the first */
    LIST(uint32_t) work;
};

static struct switch_case *find_case(const struct translator *t, struct switch_cases *s, uint32_t label)
{
    uint32_t index = spirv_id_at(t, label)->case_index;
    return index < s->cases.count && s->cases.items[index].label == label ? &s->cases.items[index] : NULL;
}

static struct switch_case *find_or_add_case(struct translator *t, struct switch_cases *s, uint32_t label)
{
    if (!find_case(t, s, label)) {
        spirv_id_at(t, label)->case_index = s->cases.count;
        LIST_PUSH(t->arena, s->cases, (struct switch_case){.label = label});
    }
    return find_case(t, s, label);
}

/* The number of words in each literal and label pair of an OpSwitch. A 64-bit literal takes two. */
static uint32_t switch_step(struct translator *t, const struct instruction *in)
{
    const uint32_t *selector = spirv_id_at(t, spirv_word(t, in, 0))->definition;
    return selector && spirv_type_at(t, spirv_decode(t, selector).type_id)->bits == 64 ? 3 : 2;
}

static void push_successors(struct translator *t, struct switch_cases *s, uint32_t label)
{
    struct instruction in = flow_end_of_block(t, label).terminator;
    uint32_t first = in.op == SpvOpBranch ? 0 : 1;
    uint32_t step = in.op == SpvOpSwitch ? switch_step(t, &in) : 1;
    uint32_t end = in.op == SpvOpSwitch ? in.count : in.op == SpvOpBranchConditional ? 3 : in.op == SpvOpBranch;
    for (uint32_t i = first; i < end; i += step)
        LIST_PUSH(t->arena, s->work, spirv_word(t, &in, i));
}

/* Finds the case that `from` falls through to, by searching the blocks that it reaches inside the switch. */
static void find_fall_through(struct translator *t, struct switch_cases *s, struct switch_case *from)
{
    uint32_t visit = ++t->visit;
    s->work.count = 0;
    if (!spirv_id_at(t, from->label)->break_target)
        push_successors(t, s, from->label);
    while (s->work.count && !from->falls_to) {
        uint32_t label = s->work.items[--s->work.count];
        struct id *id = spirv_id_at(t, label);
        if (id->break_target || id->visit == visit || label == from->label)
            continue;
        id->visit = visit;
        from->falls_to = find_case(t, s, label);
        if (!from->falls_to)
            push_successors(t, s, label);
    }
    if (from->falls_to && from->falls_to->is_fallen_into)
        spirv_reject(t, "two cases fall through to %%%u", from->falls_to->label);
    if (from->falls_to)
        from->falls_to->is_fallen_into = true;
}

static ir_value has_value_of(struct translator *t, const struct switch_cases *s, const struct switch_case *one)
{
    ir_value matches = ir_bool(t->b, false);
    for (uint32_t i = 0; i < one->values.count; i++)
        matches = ir_or(t->b, matches, ir_ieq_imm(t->b, s->selector, one->values.items[i]));
    return matches;
}

/* Among the lanes that come to the default's chain, the default takes those that no other case of the chain takes. */
static ir_value takes(struct translator *t, const struct switch_cases *s, const struct switch_case *first,
                      const struct switch_case *one)
{
    if (one != s->cases.items)
        return has_value_of(t, s, one);
    ir_value others = ir_bool(t->b, false);
    for (const struct switch_case *link = first; link; link = link->falls_to)
        if (link != one)
            others = ir_or(t->b, others, has_value_of(t, s, link));
    return ir_not(t->b, others);
}

/*
 * Emits a chain for lanes that all take one of its cases. Each later case starts at the end of a block, so that it can
 * be reached both from the header and from the case before it:
 *
 *     block
 *       block
 *         if (B) break inner
 *         if (C) break outer
 *         case A
 *       end
 *       case B
 *     end
 *     case C
 */
static void emit_chain(struct translator *t, const struct switch_cases *s, const struct switch_case *first)
{
    LIST(const struct switch_case *) chain = {0};
    LIST_PUSH(t->arena, chain, first);
    for (const struct switch_case *link = first->falls_to; link; link = link->falls_to)
        LIST_PUSH(t->arena, chain, link);
    for (uint32_t i = chain.count; i > 1; i--)
        flow_open_target(t, chain.items[i - 1]->label);
    for (uint32_t i = 1; i < chain.count; i++) {
        ir_push_if(t->b, takes(t, s, first, chain.items[i]), IR_BRANCH_ANY);
        flow_follow(t, s->header, chain.items[i]->label);
        ir_pop_if(t->b);
    }
    flow_follow(t, s->header, first->label);
    for (uint32_t i = 1; i < chain.count; i++) {
        flow_close_target(t, chain.items[i]->label, IR_NONE);
        flow_walk(t, chain.items[i]->label);
    }
}

static void emit_chains(struct translator *t, const struct switch_cases *s, const struct chain *chains, uint32_t count);

/* The chains are sorted by their lowest value. Ranges may overlap, since a lane that finds no case here goes on. */
static void emit_node(struct translator *t, const struct switch_cases *s, const struct chain *chains, uint32_t count)
{
    struct ir_builder *b = t->b;
    uint64_t high = 0;
    for (uint32_t i = 0; i < count; i++)
        high = MAX(high, chains[i].high);
    ir_push_if(b, ir_ule_imm(b, ir_isub_imm(b, s->selector, chains->low), high - chains->low), s->hint);
    ir_value missed = ir_push_block(b);
    ir_value outer = flow_open_target(t, s->merge);
    emit_chains(t, s, chains, count);
    ir_break(b, missed);
    flow_close_target(t, s->merge, outer);
    ir_break(b, outer);
    ir_pop_block(b, missed);
    ir_pop_if(b);
}

static void emit_chains(struct translator *t, const struct switch_cases *s, const struct chain *chains, uint32_t count)
{
    if (count > FAN_OUT) {
        uint32_t share = MAX((uint32_t)divide_up(count, FAN_OUT), FAN_OUT);
        for (uint32_t first = 0; first < count && !t->b->unreachable; first += share)
            emit_node(t, s, chains + first, MIN(share, count - first));
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        ir_value taken = ir_bool(t->b, false);
        for (const struct switch_case *link = chains[i].first; link; link = link->falls_to)
            taken = ir_or(t->b, taken, has_value_of(t, s, link));
        ir_push_if(t->b, taken, s->hint);
        emit_chain(t, s, chains[i].first);
        ir_pop_if(t->b);
    }
}

static int compare_chains(const void *left, const void *right)
{
    const struct chain *a = left;
    const struct chain *b = right;
    return a->low != b->low ? (a->low > b->low) - (a->low < b->low) : (a->first > b->first) - (a->first < b->first);
}

static void read_cases(struct translator *t, struct switch_cases *s, const struct instruction *in)
{
    uint32_t step = switch_step(t, in);
    find_or_add_case(t, s, spirv_word(t, in, 1));
    for (uint32_t i = 2; i < in->count; i += step) {
        uint64_t value = in->operands[i] | (step == 3 ? (uint64_t)spirv_word(t, in, i + 1) << 32 : 0);
        struct switch_case *one = find_or_add_case(t, s, spirv_word(t, in, i + step - 1));
        LIST_PUSH(t->arena, one->values, value & low_bits(ir_bits(t->b, s->selector)));
    }
    for (uint32_t i = 0; i < s->cases.count; i++)
        find_fall_through(t, s, &s->cases.items[i]);
}

void flow_emit_switch(struct translator *t, uint32_t header, const struct instruction *in, uint32_t merge)
{
    struct switch_cases s = {.header = header, .merge = merge, .selector = spirv_scalar_operand(t, in, 0)};
    read_cases(t, &s, in);
    s.hint = s.cases.count > MAX_LIKELY_CASES ? IR_BRANCH_UNLIKELY : IR_BRANCH_ANY;

    struct chain *chains = ARENA_NEW(t->arena, struct chain, s.cases.count);
    const struct switch_case *default_chain = NULL;
    uint32_t count = 0;
    for (const struct switch_case *first = s.cases.items; first < s.cases.items + s.cases.count; first++) {
        if (first->is_fallen_into)
            continue;
        struct chain chain = {first, UINT64_MAX, 0};
        for (const struct switch_case *link = first; link; link = link->falls_to) {
            default_chain = link == s.cases.items ? first : default_chain;
            for (uint32_t i = 0; i < link->values.count; i++)
                chain = (struct chain){first, MIN(chain.low, link->values.items[i]),
                                       MAX(chain.high, link->values.items[i])};
        }
        if (first != default_chain)
            chains[count++] = chain;
    }
    if (!default_chain)
        spirv_reject(t, "the cases of a switch fall through in a circle");
    qsort(chains, count, sizeof *chains, compare_chains);
    emit_chains(t, &s, chains, count);
    emit_chain(t, &s, default_chain);
}
