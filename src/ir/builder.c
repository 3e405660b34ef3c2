/* The builder: appends instructions, numbers values, and keeps track of open constructs and of reachability. */
#include "ir/builder.h"

#include "ir/toward_zero.h"

void ir_builder_init(struct ir_builder *b, struct arena *arena, unsigned width)
{
    *b = (struct ir_builder){.arena = arena, .program.width = width};
    LIST_PUSH(arena, b->program.code, (struct ir_instr){.op = IR_NOP});
}

static ir_value append(struct ir_builder *b, struct ir_instr instr)
{
    if (b->program.code.count >= IR_MAX_INSTRUCTIONS)
        arena_fail(b->arena, ARENA_TOO_LARGE);
    instr.sources =
        instr.source_count ? arena_copy(b->arena, instr.sources, instr.source_count * sizeof(ir_value)) : NULL;
    LIST_PUSH(b->arena, b->program.code, instr);
    return b->program.code.count - 1;
}

static uint32_t hash_instr(const struct ir_instr *instr)
{
    const uint64_t odd = 0x9e3779b97f4a7c15;
    uint64_t hash = (instr->imm ^ instr->imm >> 29) * odd + (instr->op << 8 | instr->bits);
    for (uint32_t i = 0; i < instr->source_count; i++)
        hash = (hash ^ hash >> 32) * odd + instr->sources[i];
    return (uint32_t)((hash ^ hash >> 32) * odd >> 32);
}

static bool same_instr(const struct ir_instr *a, const struct ir_instr *b)
{
    return a->op == b->op && a->bits == b->bits && a->imm == b->imm && a->source_count == b->source_count &&
           (!a->source_count || memcmp(a->sources, b->sources, a->source_count * sizeof(ir_value)) == 0);
}

static uint32_t *bucket_of(const struct ir_value_table *table, uint32_t hash)
{
    return &table->buckets[hash & (table->bucket_count - 1)];
}

static void link_entry(struct ir_value_table *table, uint32_t index)
{
    uint32_t *bucket = bucket_of(table, table->entries.items[index].hash);
    table->entries.items[index].previous = *bucket;
    *bucket = index + 1;
}

/* Returns an equal instruction from the table, or else appends this one and enters it. */
static ir_value append_shared(struct ir_builder *b, struct ir_value_table *table, const struct ir_instr *instr)
{
    if (table->entries.count >= table->bucket_count) {
        table->bucket_count = MAX(4 * table->bucket_count, 256);
        table->buckets = ARENA_NEW(b->arena, uint32_t, table->bucket_count);
        for (uint32_t i = 0; i < table->entries.count; i++)
            link_entry(table, i);
    }

    uint32_t hash = hash_instr(instr);
    for (uint32_t next = *bucket_of(table, hash); next; next = table->entries.items[next - 1].previous) {
        const struct ir_shared_value *entry = &table->entries.items[next - 1];
        if (entry->hash == hash && same_instr(ir_def(b, entry->value), instr))
            return entry->value;
    }
    ir_value value = append(b, *instr);
    LIST_PUSH(b->arena, table->entries, (struct ir_shared_value){.value = value, .hash = hash});
    link_entry(table, table->entries.count - 1);
    return value;
}

/* Pops all but the first `keep` entries. The newest entry is always at the head of its bucket's chain. */
static void forget_shared(struct ir_value_table *table, uint32_t keep)
{
    assert(keep <= table->entries.count);
    for (; table->entries.count > keep; table->entries.count--)
        *bucket_of(table, LIST_LAST(table->entries).hash) = LIST_LAST(table->entries).previous;
}

/*
 * Commutative operations have a canonical order, so that a + b and b + a are numbered alike: a constant goes on the
 * right, and otherwise the older value goes on the left.
 */
static bool out_of_order(const struct ir_builder *b, ir_value left, ir_value right)
{
    bool left_const = ir_is_const(b, left);
    bool right_const = ir_is_const(b, right);
    return left_const == right_const ? left > right : left_const;
}

ir_value ir_emit(struct ir_builder *b, enum ir_op op, unsigned bits, uint64_t imm, uint32_t source_count,
                 const ir_value *sources)
{
    struct ir_instr instr = {.op = op, .bits = bits, .source_count = source_count, .sources = sources, .imm = imm};
    assert(op < IR_OP_COUNT && !ir_has_flag(&instr, IR_OPENS) && !ir_is_jump(&instr) && op != IR_END);
    if (ir_is_literal(&instr))
        return append_shared(b, &b->literals, &instr);
    if (b->unreachable)
        return bits ? ir_emit(b, IR_UNDEF, bits, 0, 0, NULL) : IR_NONE;

    ir_value truncated = UNLIKELY(b->rounds_toward_zero) ? ir_emit_toward_zero(b, &instr) : IR_NONE;
    if (truncated)
        return truncated;

    ir_value swapped[3];
    if (ir_has_flag(&instr, IR_COMMUTES) && source_count >= 2 && out_of_order(b, sources[0], sources[1])) {
        assert(source_count <= ARRAY_SIZE(swapped));
        memcpy(swapped, sources, source_count * sizeof *sources);
        swapped[0] = sources[1];
        swapped[1] = sources[0];
        instr.sources = swapped;
    }
    ir_value simpler = ir_simplify(b, &instr);
    if (simpler)
        return simpler;
    return ir_is_shareable(&instr) ? append_shared(b, &b->shared, &instr) : append(b, instr);
}

static ir_value open_scope(struct ir_builder *b, struct ir_instr opener, bool is_folded)
{
    ir_value value = b->unreachable || is_folded ? IR_NONE : append(b, opener);
    LIST_PUSH(b->arena, b->scopes,
              (struct ir_scope){.kind = opener.op, .opener = value, .shared_count = b->shared.entries.count});
    return value;
}

ir_value ir_push_block(struct ir_builder *b)
{
    return open_scope(b, (struct ir_instr){.op = IR_BLOCK}, false);
}

void ir_push_if(struct ir_builder *b, ir_value condition, enum ir_branch_hint hint)
{
    bool is_folded = !b->unreachable && ir_is_literal(ir_def(b, condition));
    open_scope(b, (struct ir_instr){.op = IR_IF, .source_count = 1, .sources = &condition, .imm = hint}, is_folded);
    if (is_folded)
        b->unreachable = LIST_LAST(b->scopes).skipped = !ir_equals(b, condition, 1);
}

ir_value ir_push_loop(struct ir_builder *b, uint32_t count, const ir_value *first_values)
{
    return open_scope(b, (struct ir_instr){.op = IR_LOOP, .source_count = count, .sources = first_values}, false);
}

ir_value ir_push_subgroups(struct ir_builder *b, ir_value count, ir_value frames)
{
    ir_value sources[] = {count, frames};
    return open_scope(b, (struct ir_instr){.op = IR_SUBGROUPS, .bits = 32, .source_count = 2, .sources = sources},
                      false);
}

static void jump(struct ir_builder *b, enum ir_op op, ir_value target, uint32_t count, const ir_value *values)
{
    append(b, (struct ir_instr){.op = op, .link = target, .source_count = count, .sources = values});
    b->unreachable = true;
}

void ir_break_with(struct ir_builder *b, ir_value block, uint32_t count, const ir_value *results)
{
    if (b->unreachable)
        return;
    struct ir_scope *scope = &LIST_LAST(b->scopes);
    while (scope->opener != block) {
        assert(scope > b->scopes.items && "a break leaves a block that is open");
        scope--;
    }
    assert(scope->kind == IR_BLOCK);
    scope->break_count++;
    jump(b, IR_BREAK, block, count, results);
}

void ir_continue_with(struct ir_builder *b, uint32_t count, const ir_value *next_values)
{
    assert(b->unreachable || LIST_LAST(b->scopes).kind == IR_LOOP);
    if (!b->unreachable)
        jump(b, IR_CONTINUE, LIST_LAST(b->scopes).opener, count, next_values);
}

/*
 * Removes a block whose only break is its last instruction, since control runs straight through it. The opener and the
 * break become nops, and the opener keeps the break's values, with which ir_simplify() replaces each `result`.
 */
static bool dissolve_block(struct ir_builder *b, const struct ir_scope *scope)
{
    struct ir_instr *opener = &b->program.code.items[scope->opener];
    struct ir_instr *last = &LIST_LAST(b->program.code);
    while (ir_is_literal(last))
        last--;
    if (scope->break_count != 1 || last->op != IR_BREAK || last->link != scope->opener)
        return false;
    *opener = (struct ir_instr){.op = IR_NOP, .sources = last->sources};
    *last = (struct ir_instr){.op = IR_NOP};
    return true;
}

void ir_pop_construct(struct ir_builder *b, UNUSED enum ir_op kind)
{
    assert(b->scopes.count && LIST_LAST(b->scopes).kind == kind);
    struct ir_scope scope = b->scopes.items[--b->scopes.count];
    if (!scope.opener) {
        b->unreachable &= !scope.skipped;
        return;
    }

    enum ir_op op = ir_def(b, scope.opener)->op;

    /* Only a break leaves a loop or a block, so nothing reaches the end of a loop, or of a block without breaks. */
    b->unreachable = op == IR_LOOP || (op == IR_BLOCK && !scope.break_count);
    if (op == IR_BLOCK && !scope.break_count) {
        b->program.code.items[scope.opener].op = IR_NOP;
    } else if (op != IR_BLOCK || !dissolve_block(b, &scope)) {
        forget_shared(&b->shared, scope.shared_count);
        ir_value end = append(b, (struct ir_instr){.op = IR_END, .link = scope.opener});
        b->program.code.items[scope.opener].link = end;
    }
}

void ir_pop_block(struct ir_builder *b, UNUSED ir_value block)
{
    assert(b->scopes.count && LIST_LAST(b->scopes).opener == block);
    ir_pop_construct(b, IR_BLOCK);
}

void ir_pop_if(struct ir_builder *b)
{
    ir_pop_construct(b, IR_IF);
}

void ir_pop_loop(struct ir_builder *b)
{
    ir_pop_construct(b, IR_LOOP);
}

void ir_pop_subgroups(struct ir_builder *b)
{
    ir_pop_construct(b, IR_SUBGROUPS);
}

ir_value ir_data(struct ir_builder *b, const void *bytes, uint32_t size)
{
    uint32_t index = 0;
    while (index < b->program.tables.count && b->program.tables.items[index].bytes != bytes)
        index++;
    if (index == b->program.tables.count)
        LIST_PUSH(b->arena, b->program.tables, (struct ir_table){bytes, size});
    return ir_emit(b, IR_DATA, 64, index, 0, NULL);
}
