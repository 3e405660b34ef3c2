/*
 * Where cooperative matrices live. A matrix is a tile in private memory (src/abi/matrix.h), and its value is one part:
 * the tile's offset. Invocation i of a subgroup of n owns components i, i + n, i + 2n and so on.
 *
 * Each instruction that makes a matrix has a tile of its own. SSA form keeps that tile intact for as long as the value
 * can be used. Each matrix in a variable or a phi has a tile too, whose offset the variable holds and never changes.
 * Loads and stores copy between the tiles, except in the two patterns at the end of this file.
 */
#include "spirv/matrices.h"

/* Bounds the time that a look at the following instructions can take. */
enum { MAX_LOOK_AHEAD = 64 };

/* All invocations of a subgroup get the same address. */
ir_value tile_memory(struct translator *t)
{
    return subgroup_from_part(t, address_of(t->b, REGION_PRIVATE, 0), 0);
}

static uint32_t tile_bytes(const struct type *type)
{
    return type->rows * type->columns * type->element->size;
}

uint32_t tile_length(const struct translator *t, const struct type *type)
{
    return type->rows * type->columns / t->info->subgroup_size;
}

ir_value tile_own_component(struct translator *t, ir_value index)
{
    return ir_iadd(t->b, ir_imul_imm(t->b, index, t->info->subgroup_size), subgroup_invocation(t));
}

struct tile tile_create(struct translator *t, const struct type *type)
{
    if (!is_cooperative_matrix(type))
        spirv_reject(t, "the type %%%u stands where a cooperative matrix belongs", type->id);
    uint32_t offset = t->info->private_bytes;
    if (tile_bytes(type) > MAX_PRIVATE_BYTES - offset)
        spirv_reject(t, "its cooperative matrices need too much memory");
    t->info->private_bytes += tile_bytes(type);
    t->info->uses_subgroups = t->info->has_matrices = true;
    return (struct tile){type, ir_u32(t->b, offset)};
}

/* A malformed module can pass any number off as a matrix, so the offset is clamped to the tiles that exist. */
static struct tile checked_tile(struct translator *t, const struct type *type, ir_value offset)
{
    if (!is_cooperative_matrix(type) || tile_bytes(type) > t->info->private_bytes)
        spirv_reject(t, "a value of type %%%u is used as a cooperative matrix", type->id);
    return (struct tile){type,
                         ir_umin_imm(t->b, ir_uresize(t->b, offset, 32), t->info->private_bytes - tile_bytes(type))};
}

struct tile tile_of(struct translator *t, const struct value *matrix)
{
    return checked_tile(t, matrix->type, spirv_part(t, matrix, 0));
}

static struct ir_address component_address(struct translator *t, struct tile tile, ir_value component)
{
    ir_value offset = ir_iadd(t->b, tile.offset, ir_imul_imm(t->b, component, tile.type->element->size));
    return (struct ir_address){tile_memory(t), offset, IR_NONE, IR_ACCESS_SAFE | IR_ACCESS_OWNED | IR_ACCESS_PROBE};
}

ir_value tile_read(struct translator *t, struct tile tile, ir_value component)
{
    return ir_load(t->b, component_address(t, tile, component), tile.type->element->bits);
}

void tile_write(struct translator *t, struct tile tile, ir_value component, ir_value value)
{
    ir_store(t->b, component_address(t, tile, component), ir_uresize(t->b, value, tile.type->element->bits));
}

struct tile_loop tile_push_loop(struct translator *t, const struct type *type)
{
    /* This hides the trip count. Unrolled, the copies of a few dozen matrices cost LLVM tenths of a second. */
    ir_value zero = ir_read_lane(t->b, ir_lane(t->b), ir_u32(t->b, 0));
    struct ir_for loop = ir_push_for(t->b, ir_iadd_imm(t->b, zero, tile_length(t, type)), 1);
    return (struct tile_loop){loop, tile_own_component(t, loop.index)};
}

void tile_pop_loop(struct translator *t, const struct tile_loop *loop)
{
    ir_pop_for(t->b, &loop->loop);
}

/* Each invocation copies its own components, since those that are inactive must keep theirs. */
void tile_copy(struct translator *t, struct tile to, struct tile from)
{
    assert(tile_bytes(to.type) == tile_bytes(from.type));
    struct tile_loop loop = tile_push_loop(t, to.type);
    tile_write(t, to, loop.component, tile_read(t, from, loop.component));
    tile_pop_loop(t, &loop);
}

void tile_fill(struct translator *t, struct tile tile, ir_value value)
{
    struct tile_loop loop = tile_push_loop(t, tile.type);
    tile_write(t, tile, loop.component, value);
    tile_pop_loop(t, &loop);
}

void tile_define(struct translator *t, const struct instruction *in, struct tile tile)
{
    spirv_define_result(t, in)->parts[0] = tile.offset;
}

/* Returns the type of the matrix that is a part of a value of this type, or NULL if the part is something else. */
static const struct type *matrix_at(struct translator *t, const struct type *type, uint32_t part)
{
    while (type->has_tiles && !is_cooperative_matrix(type)) {
        if (type->kind == TYPE_ARRAY) {
            type = type->element;
            part %= type->part_count;
            continue;
        }
        const struct member *member = &type->members[type->length - 1];
        for (; member->first_part > part; member--)
            spirv_count_work(t, 1);
        type = member->type;
        part -= member->first_part;
    }
    return type->has_tiles ? type : NULL;
}

void spirv_give_tiles(struct translator *t, struct value *value, bool are_zero)
{
    for (uint32_t i = 0; value->type->has_tiles && i < value->type->part_count; i++) {
        const struct type *matrix = matrix_at(t, value->type, i);
        if (!matrix)
            continue;
        struct tile tile = tile_create(t, matrix);
        value->parts[i] = tile.offset;
        if (are_zero)
            tile_fill(t, tile, ir_u32(t->b, 0));
    }
}

void spirv_copy_tiles(struct translator *t, struct value *value)
{
    for (uint32_t i = 0; value->type->has_tiles && i < value->type->part_count; i++) {
        const struct type *matrix = matrix_at(t, value->type, i);
        if (!matrix)
            continue;
        struct tile copy = tile_create(t, matrix);
        tile_copy(t, copy, checked_tile(t, matrix, value->parts[i]));
        value->parts[i] = copy.offset;
    }
}

ir_value spirv_new_variable(struct translator *t, const struct type *type)
{
    spirv_part_widths(t, type);
    ir_value variable = ir_nullary(t->b, IR_VARIABLE, 32, MAX(type->part_count, 1));
    for (uint32_t i = 0; type->has_tiles && i < type->part_count; i++) {
        const struct type *matrix = matrix_at(t, type, i);
        if (matrix)
            IR_EMIT(t->b, IR_SET, 0, 0, variable, ir_u32(t->b, i), tile_create(t, matrix).offset);
    }
    return variable;
}

static struct tile tile_in_variable(struct translator *t, const struct type *type, ir_value variable, ir_value index)
{
    return checked_tile(t, type, IR_EMIT(t->b, IR_GET, 32, 0, variable, index));
}

void spirv_set_variable(struct translator *t, ir_value variable, ir_value first, const struct value *value)
{
    for (uint32_t i = 0; i < value->type->part_count; i++) {
        const struct type *matrix = matrix_at(t, value->type, i);
        ir_value index = ir_iadd_imm(t->b, first, i);
        ir_value part = spirv_part(t, value, i);
        if (matrix)
            tile_copy(t, tile_in_variable(t, matrix, variable, index), checked_tile(t, matrix, part));
        else
            IR_EMIT(t->b, IR_SET, 0, 0, variable, index, part);
    }
}

static struct tile tile_behind(struct translator *t, const struct value *pointer, const struct type *type)
{
    if (!spirv_is_variable(t, pointer))
        spirv_reject(t, "a cooperative matrix lies outside a function or private variable");
    return tile_in_variable(t, type, spirv_part(t, pointer, POINTER_BASE), spirv_part(t, pointer, POINTER_OFFSET));
}

static ir_value component_behind(struct translator *t, const struct value *pointer)
{
    ir_value index = ir_umin_imm(t->b, spirv_part(t, pointer, POINTER_LIMIT), tile_length(t, pointer->matrix) - 1);
    return tile_own_component(t, index);
}

ir_value spirv_load_component(struct translator *t, const struct value *pointer)
{
    return tile_read(t, tile_behind(t, pointer, pointer->matrix), component_behind(t, pointer));
}

void spirv_store_component(struct translator *t, const struct value *pointer, ir_value value)
{
    tile_write(t, tile_behind(t, pointer, pointer->matrix), component_behind(t, pointer), value);
}

/* Whether the functions mention the id this often. A literal can look like an id, which only costs a copy. */
static bool has_uses(struct translator *t, uint32_t id, uint32_t count)
{
    if (!t->has_counted_uses) {
        bool is_in_functions = false;
        for (const uint32_t *at = t->words; at < t->end;) {
            struct instruction in = spirv_decode(t, at);
            is_in_functions |= in.op == SpvOpFunction;
            for (uint32_t i = 0; is_in_functions && in.op != SpvOpLine && i < in.count; i++)
                if (in.operands[i] < t->id_bound)
                    t->ids[in.operands[i]].use_count++;
            at = in.next;
        }
        t->has_counted_uses = true;
    }
    return spirv_id_at(t, id)->use_count == count;
}

static bool mentions(const struct instruction *in, uint32_t id)
{
    for (uint32_t i = 0; in->op != SpvOpLine && i < in->count; i++)
        if (in->operands[i] == id)
            return true;
    return false;
}

/* Whether the instruction is done with its operands' tiles when it ends, and changes no variable on the way. */
static bool only_reads(SpvOp op)
{
    return matrix_op_is_by_component(op) || op == SpvOpCooperativeMatrixMulAddKHR ||
           op == SpvOpCooperativeMatrixStoreKHR || op == SpvOpCooperativeMatrixGetCoordinateEXT;
}

/*
 * The first pattern. A loaded matrix can be read in its variable's tile if its one use comes before anything could
 * change the variable. An instruction whose result goes straight to a variable is followed by a store, and so counts.
 */
static bool is_used_at_once(struct translator *t, const struct instruction *load)
{
    if (!has_uses(t, load->result_id, 1))
        return false;
    struct instruction in = *load;
    for (unsigned i = 0; i < MAX_LOOK_AHEAD; i++) {
        in = spirv_decode(t, in.next);
        if (mentions(&in, load->result_id))
            return only_reads(in.op) || in.op == SpvOpStore;
        if (!only_reads(in.op) && in.op != SpvOpLoad && in.op != SpvOpAccessChain && in.op != SpvOpLine)
            return false;
    }
    return false;
}

bool tile_skip_copy(struct translator *t, const struct instruction *in)
{
    if (in->op == SpvOpStore)
        return spirv_id_at(t, spirv_word(t, in, 1))->is_stored;
    if (!is_cooperative_matrix(spirv_type_at(t, in->type_id)) || !is_used_at_once(t, in))
        return false;
    tile_define(t, in, tile_behind(t, spirv_pointer_operand(t, in, 0), spirv_type_at(t, in->type_id)));
    return true;
}

/*
 * If the result's one use is a store that follows at once, returns its pointer and moves `in` to it. The access chains
 * in between are translated ahead of their turn, which does no harm.
 */
static const struct value *pointer_of_next_store(struct translator *t, struct instruction *in)
{
    uint32_t id = in->result_id;
    if (!has_uses(t, id, 1))
        return NULL;
    for (unsigned i = 0; i < MAX_LOOK_AHEAD; i++) {
        *in = spirv_decode(t, in->next);
        if (in->op == SpvOpStore && spirv_word(t, in, 1) == id)
            return spirv_pointer_operand(t, in, 0);
        if (in->op == SpvOpAccessChain && !mentions(in, id) && !t->options->checks_bounds)
            spirv_translate_pointer(t, in);
        else if (in->op != SpvOpLine)
            break;
    }
    return NULL;
}

/* Whether the store's variable is read only by a load right after it, as glslang does for an `out` argument. */
static bool passes_through(struct translator *t, const struct instruction *store)
{
    struct instruction load = spirv_decode(t, store->next);
    const uint32_t *variable = spirv_id_at(t, store->operands[0])->definition;
    return load.op == SpvOpLoad && spirv_word(t, &load, 0) == store->operands[0] && variable &&
           spirv_decode(t, variable).op == SpvOpVariable && has_uses(t, store->operands[0], 2);
}

/* The second pattern. A result whose one use is to be stored at once is made in the variable's tile. */
struct tile tile_for_result(struct translator *t, const struct instruction *in)
{
    const struct type *type = spirv_type_at(t, in->type_id);
    const struct value *target = NULL;
    for (struct instruction at = *in;; at = spirv_decode(t, at.next)) {
        struct id *value = spirv_id_at(t, at.result_id);
        const struct value *pointer = pointer_of_next_store(t, &at);
        if (!pointer || pointer->pointee != type)
            break;
        value->is_stored = true;
        target = pointer;
        if (!passes_through(t, &at))
            break;
    }
    return target ? tile_behind(t, target, type) : tile_create(t, type);
}
