#include "generate.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "ir/types.h"

enum { MAX_DEPTH = 6, MAX_LOOP_DEPTH = 3, STATEMENTS = 45, MAX_VALUES = 64, MAX_VARIABLES = 8, MAX_RESULTS = 2 };

/* The names of 32-bit values that are defined on every path to some point. */
struct values {
    uint32_t names[MAX_VALUES], count;
};

struct block {
    uint32_t name, result_count;
    bool has_break;
    struct values at_end;
};

struct variable {
    uint32_t name, length;
    bool indexed, read_only;
};

struct generator {
    struct arena *arena;
    LIST(char) text;
    uint64_t random;
    uint32_t name_count, statements_left, depth, loop_depth;
    uint32_t lane_rarity; /* programs range from mostly uniform to mostly varying */
    struct values values;
    struct block blocks[MAX_DEPTH + 1];
    struct variable variables[MAX_VARIABLES];
    uint32_t block_count, variable_count;
};

static uint32_t below(struct generator *g, uint32_t limit)
{
    g->random = g->random * 6364136223846793005 + 1442695040888963407;
    return (uint32_t)((g->random >> 32) * limit >> 32);
}

static bool one_in(struct generator *g, uint32_t count)
{
    return below(g, count) == 0;
}

#define ONE_OF(g, ...) ((const char *[]){__VA_ARGS__})[below(g, ARRAY_SIZE(((const char *[]){__VA_ARGS__})))]

static void append(struct generator *g, const char *format, va_list arguments)
{
    char piece[128];
    vsnprintf(piece, sizeof piece, format, arguments);
    for (const char *c = piece; *c; c++)
        LIST_PUSH(g->arena, g->text, *c);
}

static PRINTF_LIKE(2) void put(struct generator *g, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append(g, format, arguments);
    va_end(arguments);
}

/* Starts a line with a new name, and returns that. The caller may put more sources. */
static PRINTF_LIKE(3) uint32_t define(struct generator *g, unsigned bits, const char *format, ...)
{
    put(g, bits ? "\n%%%u:%u = " : "\n%%%u = ", g->name_count, bits);
    va_list arguments;
    va_start(arguments, format);
    append(g, format, arguments);
    va_end(arguments);
    return g->name_count++;
}

static uint32_t offer(struct generator *g, uint32_t name)
{
    if (g->values.count < MAX_VALUES)
        g->values.names[g->values.count++] = name;
    return name;
}

/* Recent values are the likeliest, which makes for long chains. */
static uint32_t any_value(struct generator *g)
{
    return g->values.names[g->values.count - 1 - below(g, 1 + below(g, g->values.count))];
}

static void put_sources(struct generator *g, const char *separator, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++, separator = ", ") {
        if (one_in(g, g->lane_rarity))
            put(g, "%s%%lane", separator);
        else if (one_in(g, 3))
            put(g, "%s%u:32", separator, below(g, 10) - 1);
        else
            put(g, "%s%%%u", separator, any_value(g));
    }
}

static uint32_t masked_value(struct generator *g, uint32_t mask)
{
    uint32_t name = define(g, 32, "and %u:32", mask);
    put_sources(g, ", ", 1);
    return name;
}

static uint32_t condition(struct generator *g)
{
    if (one_in(g, 4)) {
        uint32_t x = condition(g), y = condition(g);
        switch (below(g, 5)) {
        case 0: return define(g, 1, "%s %%%u, %u:1", ONE_OF(g, "xor", "and", "or", "ieq", "ine"), x, y % 3 != 0);
        case 1: return define(g, 1, "select %%%u, %%%u, %u:1", x, y, below(g, 2));
        case 2: return define(g, 1, "select %%%u, %u:1, %%%u", x, below(g, 2), y);
        case 3: x = define(g, 32, "zext %%%u", x); return define(g, 1, "ine %%%u, %u:32", x, below(g, 3));
        default: return define(g, 1, "%s %%%u, %%%u", ONE_OF(g, "and", "or", "xor"), x, y);
        }
    }
    uint32_t x = masked_value(g, 3), y = masked_value(g, 3);
    return define(g, 1, "%s %%%u, %%%u", ONE_OF(g, "ieq", "ine", "ult", "ule", "slt", "sle"), x, y);
}

static void arithmetic(struct generator *g)
{
    uint32_t name;
    if (one_in(g, 8)) {
        name = define(g, 32, "select %%%u,", condition(g));
    } else if (one_in(g, 2)) {
        name = define(g, 32, "%s", ONE_OF(g, "iadd", "iadd", "isub", "imul"));
    } else {
        name =
            define(g, 32, "%s", ONE_OF(g, "and", "or", "xor", "shl", "ushr", "sshr", "udiv", "urem", "umin", "smax"));
    }
    put_sources(g, " ", 2);
    offer(g, name);
}

/* Where operations go wrong: zeros, ones, denormals, infinities, NaNs with signs and payloads, and the ends of ranges.
 */
static uint64_t awkward_constant(struct generator *g, unsigned bits)
{
    static const uint16_t halves[] = {0, 1, 0x3c00, 0x7bff, 0x7c00, 0x7c01, 0x7e12, 0x7fff};
    static const uint32_t words[] = {0,          1,          0x007fffff, 0x33000001, 0x3f000000, 0x3f800000,
                                     0x40200000, 0x477ff000, 0x4effffff, 0x4f000000, 0x5f000000, 0x7f7fffff,
                                     0x7f800000, 0x7f800001, 0x7fc12345, 0x7fffffff};
    static const uint64_t doubles[] = {0,
                                       1,
                                       0x3ff0000000000000,
                                       0x4004000000000000,
                                       0x41dfffffffe00000,
                                       0x41e0000000000000,
                                       0x43e0000000000000,
                                       0x47f0000000000000,
                                       0x7ff0000000000000,
                                       0x7ff0000000000001,
                                       0x7ff8000012345678,
                                       INT64_MAX};
    uint64_t magnitude = bits == 64   ? doubles[below(g, ARRAY_SIZE(doubles))]
                         : bits == 32 ? words[below(g, ARRAY_SIZE(words))]
                                      : halves[below(g, ARRAY_SIZE(halves))];
    return (magnitude ^ (uint64_t)one_in(g, 2) << (bits - 1)) & low_bits(bits);
}

static uint32_t any_operation(struct generator *g, unsigned bits, unsigned depth);

/* A value of any width: an operation's result, a choice between awkward constants, or earlier words resized. */
static uint32_t typed_value(struct generator *g, unsigned bits, unsigned depth)
{
    if (depth && !one_in(g, 3))
        return any_operation(g, bits, depth - 1);
    if (bits == 1)
        return condition(g);
    if (!one_in(g, 3)) {
        uint32_t test = one_in(g, 4) ? define(g, 1, "ieq 0:32, 0:32") : condition(g);
        uint64_t first = awkward_constant(g, bits);
        return define(g, bits, "select %%%u, 0x%" PRIx64 ":%u, 0x%" PRIx64 ":%u", test, first, bits,
                      awkward_constant(g, bits), bits);
    }
    if (bits <= 32)
        return bits == 32 ? any_value(g) : define(g, bits, "trunc %%%u", any_value(g));
    return define(g, 64, "imul %%%u, 0x9e3779b97f4a7c15:64", define(g, 64, "sext %%%u", any_value(g)));
}

/* Draws opcodes and widths until the IR's own rules accept them, so that a new opcode is tested by itself. */
static uint32_t any_operation(struct generator *g, unsigned bits, unsigned depth)
{
    static const uint8_t widths[] = {1, 8, 16, 32, 32, 32, 64};
    struct ir_instr samples[3] = {{.op = IR_NOP}, {.op = IR_UNDEF, .bits = 1}, {.op = IR_UNDEF}};
    struct ir_program program = {.code = {samples, 3, 3}};
    ir_value sources[4] = {2, 2, 2, 2};
    struct ir_instr instr = {.bits = bits, .sources = sources};
    do {
        instr.op = below(g, IR_OP_COUNT);
        instr.source_count = ir_opcodes[instr.op].source_count;
        samples[2].bits = one_in(g, 2) ? bits : widths[below(g, ARRAY_SIZE(widths))];
        sources[0] = instr.op == IR_SELECT ? 1 : 2;
    } while (!ir_has_flag(&instr, IR_FOLDS) || (ir_op_is_packed(instr.op) && bits != 32) ||
             ir_check_types(&program, &instr));

    uint32_t names[4];
    for (uint32_t i = 0; i < instr.source_count; i++)
        names[i] = typed_value(g, samples[sources[i]].bits, depth);
    uint32_t picks = instr.op == IR_UNPACK_HALF ? below(g, 2) : 0;
    for (unsigned byte = 0; byte < 4 && instr.op == IR_PICK_BYTES; byte++)
        picks |= below(g, 5) << 4 * byte;
    for (unsigned side = 0; side < 2 && instr.op == IR_DOT8X4; side++)
        picks |= below(g, IR_BYTES_SMALL) << 8 * side;
    uint32_t name = define(g, bits, "%s[%u]", ir_opcodes[instr.op].name, picks);
    for (uint32_t i = 0; i < instr.source_count; i++)
        put(g, "%s%%%u", i ? ", " : " ", names[i]);
    return name;
}

static void access_memory(struct generator *g, bool is_store);

/* All bits of the result end up in a word, which is likely to be stored. */
static void typed_arithmetic(struct generator *g)
{
    unsigned bits = one_in(g, 2) ? 32 : 8 << below(g, 4);
    uint32_t name = any_operation(g, bits, 2);
    if (bits == 64)
        name = define(g, 32, "trunc %%%u", define(g, 64, "urem %%%u, 0xfffffffb:64", name));
    offer(g, bits < 32 ? define(g, 32, "zext %%%u", name) : name);
    if (one_in(g, 2))
        access_memory(g, true);
}

static void load_input(struct generator *g, uint32_t word)
{
    uint32_t offset = define(g, 32, "imul %%%u, 4:32", word);
    offer(g, define(g, 32, "load[0x103] %%base, %%%u, _", offset));
}

static void access_memory(struct generator *g, bool is_store)
{
    uint32_t offset = define(g, 32, "imul %%%u, 4:32", masked_value(g, WORDS_PER_LANE - 1));
    offset = define(g, 32, "iadd %%%u, %%own", offset);
    if (is_store)
        put(g, "\nstore[0x100] %%base, %%%u, _, %%%u", offset, any_value(g));
    else
        offer(g, define(g, 32, "load[0x100] %%base, %%%u, _", offset));
}

static void declare_variable(struct generator *g)
{
    if (g->variable_count == MAX_VARIABLES)
        return;
    struct variable variable = {.length = 1 + below(g, 3)};
    variable.indexed = one_in(g, 3);
    variable.read_only = variable.indexed && one_in(g, 3);
    variable.name = define(g, 32, "variable[%u]", variable.length);
    for (uint32_t i = 0; i < variable.length; i++) {
        put(g, "\nset %%%u, %u:32", variable.name, i);
        if (variable.read_only)
            put(g, ", %u:32", below(g, 100));
        else
            put_sources(g, ", ", 1);
    }
    g->variables[g->variable_count++] = variable;
}

/* Some indices are past the end. */
static void access_variable(struct generator *g)
{
    const struct variable *variable = &g->variables[below(g, g->variable_count)];
    uint32_t index = variable->indexed && one_in(g, 2) ? masked_value(g, 3) : 0, value = any_value(g);
    bool is_set = !variable->read_only && one_in(g, 2);
    if (is_set)
        put(g, "\nset");
    else
        offer(g, define(g, 32, "get"));
    put(g, index ? " %%%u, %%%u" : " %%%u, %u:32", variable->name, index ? index : below(g, variable->length + 1));
    if (is_set)
        put(g, ", %%%u", value);
}

static void break_to(struct generator *g, struct block *block)
{
    put(g, "\nbreak %%%u", block->name);
    put_sources(g, " ", block->result_count);
    if (!block->has_break)
        block->at_end = g->values;
    block->has_break = true;

    uint32_t common = 0;
    while (common < MIN(block->at_end.count, g->values.count) && block->at_end.names[common] == g->values.names[common])
        common++;
    block->at_end.count = common;
}

static struct block *any_block(struct generator *g)
{
    return &g->blocks[g->block_count - 1 - below(g, 1 + below(g, g->block_count))];
}

static struct block *open_block(struct generator *g)
{
    struct block *block = &g->blocks[g->block_count++];
    *block =
        (struct block){.name = define(g, 0, "block"), .result_count = below(g, MAX_RESULTS + 1), .at_end = g->values};
    return block;
}

static void close_block(struct generator *g)
{
    const struct block *block = &g->blocks[--g->block_count];
    put(g, "\nend");
    g->values = block->at_end;
    for (uint32_t i = 0; i < block->result_count && block->has_break; i++)
        offer(g, define(g, 32, "result[%u] %%%u", i, block->name));
}

static void statements(struct generator *g, uint32_t count);

/* Without a target it falls through. */
static void branch(struct generator *g, uint32_t test, uint32_t count, struct block *target)
{
    uint32_t value_count = g->values.count;
    put(g, "\nif[%d] %%%u", one_in(g, 4) ? IR_BRANCH_UNLIKELY : IR_BRANCH_ANY, test);
    statements(g, count);
    if (target)
        break_to(g, target);
    put(g, "\nend");
    g->values.count = value_count;
}

static void block(struct generator *g)
{
    struct block *own = open_block(g);
    statements(g, below(g, 3));
    if (!one_in(g, 3)) {
        uint32_t test = condition(g);
        branch(g, test, below(g, 3), own);
    }
    statements(g, below(g, 3));
    break_to(g, one_in(g, 6) ? any_block(g) : own);
    close_block(g);
}

/* It counts in a param or in a variable, to a constant or to a value. */
static void loop(struct generator *g)
{
    struct block *exit = open_block(g);
    uint32_t variable = one_in(g, 2) ? define(g, 32, "variable[1]") : 0;
    if (variable)
        put(g, "\nset %%%u, 0:32, 0:32", variable);
    uint32_t opener = define(g, 0, "loop 0:32");
    put_sources(g, ", ", 1);
    offer(g, define(g, 32, "param[1] %%%u", opener));
    uint32_t index =
        offer(g, variable ? define(g, 32, "get %%%u, 0:32", variable) : define(g, 32, "param %%%u", opener));

    g->loop_depth++;
    statements(g, below(g, 3));
    uint32_t done = one_in(g, 2) ? define(g, 1, "ule %u:32, %%%u", below(g, 4), index)
                                 : define(g, 1, "ule %%%u, %%%u", masked_value(g, 3), index);
    branch(g, done, below(g, 2), exit);
    statements(g, below(g, 4));
    g->loop_depth--;

    uint32_t next = define(g, 32, "iadd %%%u, 1:32", index);
    if (variable)
        put(g, "\nset %%%u, 0:32, %%%u", variable, next);
    if (one_in(g, 12)) {
        break_to(g, any_block(g));
    } else {
        put(g, "\ncontinue %%%u", next);
        put_sources(g, ", ", 1);
    }
    put(g, "\nend");
    close_block(g);
}

static void construct(struct generator *g)
{
    uint32_t kind = below(g, 4);
    g->depth++;
    if (kind == 0 && g->loop_depth < MAX_LOOP_DEPTH) {
        loop(g);
    } else if (kind <= 1) {
        block(g);
    } else {
        uint32_t test = condition(g), count = below(g, 4);
        branch(g, test, count, kind == 2 && g->block_count ? any_block(g) : NULL);
    }
    g->depth--;
}

static void statements(struct generator *g, uint32_t count)
{
    uint32_t variable_count = g->variable_count;
    for (; count && g->statements_left; count--) {
        g->statements_left--;
        uint32_t kind = below(g, 20);
        if (kind < 6 && g->depth < MAX_DEPTH)
            construct(g);
        else if (kind < 8)
            arithmetic(g);
        else if (kind < 11)
            typed_arithmetic(g);
        else if (kind < 15)
            access_variable(g);
        else if (kind < 18)
            access_memory(g, !one_in(g, 4));
        else if (kind < 19)
            load_input(g, masked_value(g, INPUT_WORDS - 1));
        else
            declare_variable(g);
    }
    g->variable_count = variable_count;
}

char *generate_program(struct arena *arena, uint32_t seed)
{
    struct generator g = {.arena = arena, .random = seed, .statements_left = STATEMENTS, .lane_rarity = 4 << seed % 4};
    put(&g, "%%base:64 = argument\n%%lane:32 = lane");
    uint32_t offset = define(&g, 32, "imul %%lane, %u:32", 4 * WORDS_PER_LANE);
    put(&g, "\n%%own:32 = iadd %%%u, %u:32", offset, 4 * INPUT_WORDS);
    for (uint32_t i = 0; i < 3; i++)
        offer(&g, define(&g, 32, "load[0x103] %%base, %u:32, _", 4 * i));
    declare_variable(&g);
    declare_variable(&g);
    statements(&g, STATEMENTS);
    for (uint32_t i = 0; i < 4; i++) {
        access_variable(&g);
        access_memory(&g, true);
    }
    LIST_PUSH(arena, g.text, '\0');
    return g.text.items;
}
