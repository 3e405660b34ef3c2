/*
 * The IR: one flat array of scalar SSA instructions, each of which describes what one lane does. A program is never
 * edited: a pass reads one and builds the next.
 *
 * Layout. A value is the index of the instruction that defines it. Index 0 is a nop, so that 0 can mean "no value".
 * Each instruction points to an array of its sources in the arena, and every source comes before its use.
 *
 * Control flow. There is no graph of basic blocks. A construct is the range from an opener to its `end`, ranges nest as
 * in WebAssembly, and `link` ties the parts together. This loop counts up to %n, which is defined at index 1:
 *
 *     index  op               sources  link
 *         2  const 0
 *         3  const 1
 *         4  block                      14
 *         5    loop           2         13   <----.
 *         6      param 0      5                   |
 *         7      iadd         6, 3                |
 *         8      ule          1, 7                |
 *         9      if           8         11        |
 *        10        break      7          4   -----|----.
 *        11      end                     9        |    |
 *        12      continue     7          5   -----'    |
 *        13    end                       5             |
 *        14  end                         4   <---------'
 *        15  result 0         4
 *
 * An `if` has no `else`, and is the only branch. A `break` jumps forward to the end of any enclosing block, and a
 * `continue` jumps back to the top of the innermost loop. Control never falls off the end of a block or a loop.
 *
 * Jumps carry values in place of phis: the sources of a `break` become the block's `result`s, and those of a `continue`
 * the loop's `param`s. A value is visible only up to the end of the construct that holds it, so a definition dominates
 * its uses and no pass needs a dominator tree.
 */
#pragma once

#include "abi/limits.h"
#include "ir/opcodes.h"
#include "util/arena.h"

/* The index of the instruction that defines the value. */
typedef uint32_t ir_value;
#define IR_NONE 0

/*
 * The widest program runs two subgroups side by side. Only the LLVM back end supports that, and only for programs
 * without shuffles, routines and arrays.
 */
#define IR_MAX_WIDTH (2 * SUBGROUP_SIZE)

struct ir_instr {
    uint8_t op;
    uint8_t bits;  /* the width of the result; 0 if there is none */
    ir_value link; /* of an opener, its end; of an end, a break or a continue, the opener */
    uint32_t source_count;
    const ir_value *sources;
    uint64_t imm;
};

/* Constant bytes that belong to the program. A `data` instruction gives their address. */
struct ir_table {
    const void *bytes;
    uint32_t size;
};

struct ir_program {
    LIST(struct ir_instr) code; /* number 0 is a nop */
    LIST(struct ir_table) tables;
    unsigned width; /* lanes that run at once, 8, 16 or 32; 0 in a shader, which suits any */
};

enum ir_branch_hint {
    IR_BRANCH_ANY,
    IR_BRANCH_KEPT, /* never turned into selects */
    IR_BRANCH_LIKELY,
    IR_BRANCH_UNLIKELY,
};

enum ir_access_flag {
    IR_ACCESS_CONSTANT = 1 << 0, /* the memory does not change while the program runs */
    IR_ACCESS_SAFE = 1 << 1,     /* the address can be read in every lane, and before the program reaches the load */
    IR_ACCESS_OWNED = 1 << 2,    /* no other thread touches the memory: whole vectors may be written back */
    IR_ACCESS_VOLATILE = 1 << 3,
    IR_ACCESS_PROBE = 1 << 4,     /* worth a run-time test for equal or consecutive offsets */
    IR_ACCESS_ALL_LANES = 1 << 5, /* a store that inactive lanes make too */
    IR_ACCESS_WHOLE = 1 << 6,     /* if one component is past the limit, all are */
    IR_ACCESS_WRAPS = 1 << 7,     /* the offset of each component wraps around at 2^32 by itself */
    IR_ACCESS_FIXED = IR_ACCESS_CONSTANT | IR_ACCESS_SAFE,
};

/*
 * Hints among the flags of a safe load, which change only its speed. IR_ACCESS_ROWS() says that the lanes may well read
 * rows of texels that lie 1, 2, 4, 8 or 16 bytes apart. A row is eight lanes in a run or, with `in_quads`, the upper or
 * lower lanes of four quads.
 */
enum ir_access_hint {
    IR_HINT_ROW_STEP = 31,
    IR_HINT_ROWS_IN_QUADS = 1 << 5,
    IR_HINT_TABLE = 1 << 6, /* every offset is that of one of the IR_TABLE_WORDS words at the base */
    IR_HINT_RARE = 1 << 7,  /* the load seldom runs, so little code matters more than speed */
};

#define IR_TABLE_WORDS 16

/* The imm of a `fence`: who must see the accesses before it first. A whole workgroup runs on one thread. */
enum { IR_FENCE_ACROSS_THREADS, IR_FENCE_IN_THREAD };
#define IR_ACCESS_HINT(hints) ((hints) << 8)
#define IR_ACCESS_ROWS(step, in_quads) IR_ACCESS_HINT((step) | ((in_quads) ? IR_HINT_ROWS_IN_QUADS : 0))

enum ir_atomic {
    IR_ATOMIC_ADD,
    IR_ATOMIC_AND,
    IR_ATOMIC_OR,
    IR_ATOMIC_XOR,
    IR_ATOMIC_UMIN,
    IR_ATOMIC_UMAX,
    IR_ATOMIC_SMIN,
    IR_ATOMIC_SMAX,
    IR_ATOMIC_EXCHANGE,
    IR_ATOMIC_COMPARE_EXCHANGE,
    IR_ATOMIC_FADD,
    IR_ATOMIC_FMIN,
    IR_ATOMIC_FMAX,
};

static inline bool ir_atomic_is_float(enum ir_atomic atomic)
{
    return atomic >= IR_ATOMIC_FADD;
}

/* What the bytes of a source of `dot8x4` are. Small ones are below 128, and so the same with and without a sign. */
enum ir_bytes { IR_BYTES_UNSIGNED, IR_BYTES_SIGNED, IR_BYTES_SMALL };

union ir_dot {
    uint8_t bytes[2]; /* enum ir_bytes */
    uint64_t imm;
};

#define IR_MAX_COMPONENTS 4

/* The imm of `load`, `store` and `atomic`. */
union ir_access {
    struct {
        uint8_t flags;
        uint8_t components;    /* consecutive, each as wide as the instruction; a load's come as `result`s if several */
        uint8_t atomic;        /* enum ir_atomic */
        uint8_t hints;         /* enum ir_access_hint */
        uint32_t displacement; /* added to the address; only without a limit */
    };
    uint64_t imm;
};

/* The sources of `load`, `store` and `atomic`. The address is base + offset + displacement. */
enum { IR_BASE, IR_OFFSET, IR_LIMIT, IR_OPERAND, IR_COMPARAND };

/*
 * Workgroup memory is bounded by a window: a range of IR_WINDOW_BYTES, all of which may be accessed. `window x` is x +
 * IR_WINDOW_BIAS while |x| is at most IR_WINDOW_BIAS, and otherwise some offset that keeps the access inside that
 * range. A clamp would be as safe, but it would turn a lane-linear offset into a varying one, and would keep constants
 * from moving into the displacement.
 */
#define IR_WINDOW_STRIDE 4096 /* the largest that stays linear */
#define IR_WINDOW_REACH 65536 /* the largest constant that moves outside */
#define IR_WINDOW_BIAS (IR_WINDOW_REACH + SUBGROUP_SIZE * IR_WINDOW_STRIDE)
#define IR_WINDOW_BYTES (3 * IR_WINDOW_BIAS + 4096)

#define ir_for_each(value, program) for (ir_value value = 1; (value) < (program)->code.count; (value)++)
#define ir_for_each_reverse(value, program) for (ir_value value = (program)->code.count - 1; (value) > 0; (value)--)

static inline const struct ir_instr *ir_at(const struct ir_program *program, ir_value value)
{
    assert(value < program->code.count);
    return &program->code.items[value];
}

static inline bool ir_has_flag(const struct ir_instr *instr, unsigned flag)
{
    return ir_opcodes[instr->op].flags & flag;
}

static inline union ir_access ir_access_of(const struct ir_instr *instr)
{
    return (union ir_access){.imm = instr->imm};
}

/* Constants and undefs are visible everywhere after their definition. */
static inline bool ir_is_literal(const struct ir_instr *instr)
{
    return instr->op == IR_CONST || instr->op == IR_UNDEF;
}

static inline bool ir_is_jump(const struct ir_instr *instr)
{
    return instr->op == IR_BREAK || instr->op == IR_CONTINUE;
}

static inline bool ir_is_unlikely(const struct ir_instr *instr)
{
    return instr->op == IR_IF && instr->imm == IR_BRANCH_UNLIKELY;
}

/* Whether an equal instruction that has already run gives the same value, so that CSE may reuse it. */
bool ir_is_shareable(const struct ir_instr *instr);

/* Whether the instruction may run earlier than written, and in lanes that would not have reached it. */
bool ir_is_speculable(const struct ir_instr *instr);

/* Whether the instruction must stay even if nothing uses its value. */
bool ir_has_effect(const struct ir_instr *instr);

/* The quiet NaN with no sign and no payload, for a float of 16, 32 or 64 bits. */
static inline uint64_t ir_canonical_nan(unsigned bits)
{
    return bits == 16 ? 0x7e00 : bits == 32 ? 0x7fc00000 : UINT64_C(0x7ff8000000000000);
}

/* Evaluates an operation with the flag IR_FOLDS. `source_bits` is the width of the last source. */
uint64_t ir_fold(enum ir_op op, unsigned bits, unsigned source_bits, uint64_t imm, const uint64_t *sources);

/* Returns the program's text form, allocated in `arena`. */
char *ir_print(struct arena *arena, const struct ir_program *program);

/* Returns NULL if the program is well formed, or else a message in `arena` that says what is wrong. */
const char *ir_validate(struct arena *arena, const struct ir_program *program);

/*
 * Like ir_validate(), but allows a value to be used after the end of its construct. The front end and lowering emit
 * such uses, and ir_promote_variables() repairs them.
 */
const char *ir_validate_fresh(struct arena *arena, const struct ir_program *program);
