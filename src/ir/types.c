/* Checks the widths of an instruction's sources and result. Malformed SPIR-V reaches the IR with any widths at all. */
#include "ir/types.h"

#include "ir/shader.h"

#define REQUIRE(condition, fault) \
    if (!(condition))             \
    return fault

static unsigned source_bits(const struct ir_program *program, const struct ir_instr *instr, unsigned index)
{
    return ir_at(program, instr->sources[index])->bits;
}

static bool is_absent_or(const struct ir_program *program, const struct ir_instr *instr, unsigned index, unsigned bits)
{
    return !instr->sources[index] || source_bits(program, instr, index) == bits;
}

static bool is_valid_conversion(enum ir_op op, unsigned from, unsigned to)
{
    switch (op) {
    case IR_TRUNC: return to && to < from;
    case IR_F2F: return from != to && MIN(from, to) >= 16 && (from == 32 || to == 32);
    case IR_I2F:
    case IR_U2F:
    case IR_F2I: return from >= 32 && to >= 32;
    case IR_F2I_ROUND: return from == 32 && to == 32;
    default: return from && to > from;
    }
}

static bool is_logical(enum ir_op op)
{
    return op == IR_AND || op == IR_OR || op == IR_XOR || op == IR_IEQ || op == IR_INE || op == IR_SELECT;
}

static const char *check_arithmetic(const struct ir_program *program, const struct ir_instr *instr)
{
    unsigned bits = source_bits(program, instr, instr->source_count - 1);
    if (ir_op_is_conversion(instr->op))
        return is_valid_conversion(instr->op, bits, instr->bits) ? NULL : "no conversion is between these widths";
    for (uint32_t i = instr->op == IR_SELECT; i < instr->source_count; i++)
        REQUIRE(bits && source_bits(program, instr, i) == bits, "the sources differ in width");
    REQUIRE(instr->bits == (ir_op_is_comparison(instr->op) ? 1 : bits), "the result differs in width from the sources");
    REQUIRE(bits > 1 || is_logical(instr->op), "booleans have no arithmetic");
    bool is_float = ir_has_flag(instr, IR_FLOAT) || ir_op_is_float_comparison(instr->op);
    return is_float && bits < 32 ? "float arithmetic needs 32 or 64 bits" : NULL;
}

static const char *check_access(const struct ir_program *program, const struct ir_instr *instr)
{
    REQUIRE(instr->source_count >= IR_OPERAND + (instr->op == IR_STORE), "wrong number of sources");
    REQUIRE(source_bits(program, instr, IR_BASE) == 64 && source_bits(program, instr, IR_OFFSET) == 32 &&
                is_absent_or(program, instr, IR_LIMIT, 32),
            "an address needs a base of 64 bits and an offset of 32");
    unsigned bits = instr->op == IR_LOAD ? instr->bits : source_bits(program, instr, IR_OPERAND);
    REQUIRE(bits >= 8, "memory holds whole bytes");
    enum ir_atomic atomic = ir_access_of(instr).atomic;
    REQUIRE(instr->op != IR_ATOMIC || !ir_atomic_is_float(atomic) || bits >= 16, "no float is so narrow");
    uint32_t count = instr->source_count - (instr->op == IR_ATOMIC && atomic != IR_ATOMIC_COMPARE_EXCHANGE);
    for (uint32_t i = IR_OPERAND; i < count; i++)
        REQUIRE(source_bits(program, instr, i) == bits, "the sources differ in width");
    return NULL;
}

/* The sources before `first` must be 64-bit addresses, and the others 32-bit words. Any may be absent. */
static const char *check_words(const struct ir_program *program, const struct ir_instr *instr, uint32_t first)
{
    for (uint32_t i = 0; i < instr->source_count; i++)
        REQUIRE(is_absent_or(program, instr, i, i < first ? 64 : 32), "a source has the wrong width");
    return NULL;
}

const char *ir_check_types(const struct ir_program *program, const struct ir_instr *instr)
{
    bool names_variable = instr->op == IR_GET || instr->op == IR_SET;
    for (uint32_t i = 0; i < instr->source_count; i++)
        REQUIRE((ir_at(program, instr->sources[i])->op == IR_VARIABLE) == (names_variable && i == 0),
                "a variable and a value are mixed up");
    if (instr->op == IR_IF || instr->op == IR_SELECT || instr->op == IR_BALLOT)
        REQUIRE(source_bits(program, instr, 0) == 1, "the condition is not 1 bit wide");
    switch (instr->op) {
    case IR_LOAD:
    case IR_STORE:
    case IR_ATOMIC: return check_access(program, instr);
    case IR_GET:
    case IR_SET:
        REQUIRE(source_bits(program, instr, 1) == 32, "an index needs 32 bits");
        return (instr->op == IR_GET ? instr->bits : source_bits(program, instr, 2)) ? NULL : "a value has no bits";
    case IR_READ_LANE:
    case IR_SHUFFLE:
        REQUIRE(source_bits(program, instr, 1) == 32, "an index needs 32 bits");
        __attribute__((fallthrough));
    case IR_SWIZZLE:
        return instr->bits && instr->bits == source_bits(program, instr, 0)
                   ? NULL
                   : "the result differs in width from the sources";
    case IR_MATH:
        REQUIRE(instr->bits == 32, "the result differs in width from the sources");
        __attribute__((fallthrough));
    case IR_WINDOW:
    case IR_INPUT:
    case IR_GET_OUTPUT:
    case IR_SET_OUTPUT: return check_words(program, instr, 0);
    case IR_IMAGE: return check_words(program, instr, IMAGE_COORDINATE);
    default: return ir_has_flag(instr, IR_FOLDS) ? check_arithmetic(program, instr) : NULL;
    }
}
