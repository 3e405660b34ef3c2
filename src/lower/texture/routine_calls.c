/* Both sides of a call of an image routine, which passes everything through the thread's struct routine_arguments. */
#include "lower/texture/images.h"

_Static_assert(IMAGE_SOURCE_COUNT <= ROUTINE_ARGUMENT_VECTORS, "the call arguments hold all sources");

static struct ir_address argument_vector(struct ir_builder *b, ir_value arguments, size_t offset)
{
    return (struct ir_address){arguments, ir_iadd_imm(b, ir_imul_imm(b, ir_lane(b), sizeof(uint32_t)), offset), IR_NONE,
                               IR_ACCESS_SAFE | IR_ACCESS_ALL_LANES};
}

#define ARGUMENT_VECTOR(b, address, member) argument_vector(b, address, offsetof(struct routine_arguments, member))

struct ir_program lower_image_routine(struct arena *arena, union image_op op, struct site_key key, unsigned width)
{
    struct ir_builder builder;
    struct ir_builder *b = &builder;
    ir_builder_init(b, arena, width);
    ir_value arguments = ir_nullary(b, IR_ARGUMENT, 64, 0);
    ir_value sources[IMAGE_SOURCE_COUNT] = {0};
    for_each_bit(i, op.sources)
        sources[i] = i < IMAGE_COORDINATE ? IR_FIELD(b, arguments, struct routine_arguments, descriptors[i])
                                          : ir_load(b, ARGUMENT_VECTOR(b, arguments, sources[i]), 32);

    struct image_access access = {b, op, sources, .arguments = arguments, .image = key.image, .sampler = key.sampler};
    if (op.action == IMAGE_STORE) {
        ir_push_if(b, ir_ine_imm(b, ir_load(b, ARGUMENT_VECTOR(b, arguments, active), 32), 0), IR_BRANCH_LIKELY);
        texture_emit_operation(access);
        ir_pop_if(b);
        return b->program;
    }
    struct texel texel = texture_emit_operation(access);
    enum format_numeric numeric = format_from_id(key.image.format)->numeric;
    bool is_finite = (numeric == NUMERIC_UNORM || numeric == NUMERIC_SRGB) && op.action != IMAGE_QUERY_LOD;
    for (unsigned i = 0; i < 4; i++)
        ir_store(b, ARGUMENT_VECTOR(b, arguments, results[i]),
                 is_finite ? ir_raw_bits(b, texel.channel[i]) : texel.channel[i]);
    return b->program;
}

ir_value routine_image_key(struct ir_builder *b, const ir_value *sources)
{
    return IR_FIELD(b, sources[IMAGE_DESCRIPTOR], struct image_descriptor, key);
}

ir_value routine_sampler_key(struct ir_builder *b, const ir_value *sources)
{
    return sources[IMAGE_SAMPLER] ? IR_FIELD(b, sources[IMAGE_SAMPLER], struct sampler_descriptor, key) : ir_u32(b, 0);
}

struct ir_address routine_argument(struct stage_context *stage, size_t offset)
{
    return (struct ir_address){SHADER_FIELD(stage, memory.arguments), ir_u32(stage->b, offset), IR_NONE, 0};
}

ir_value routine_look_up(struct stage_context *stage, union image_op op, const ir_value *sources, bool is_rare)
{
    struct ir_builder *b = stage->b;
    return IR_EMIT(b, is_rare ? IR_CALL : IR_LOOK_UP, 64, 0, SHADER_HELPER(stage, find_routine),
                   SHADER_FIELD(stage, context), ir_const(b, 64, op.imm), routine_image_key(b, sources),
                   ir_join_words(b, routine_sampler_key(b, sources), ir_u32(b, b->program.width)));
}

struct texel routine_call(struct stage_context *stage, ir_value routine, union image_op op, const ir_value *sources)
{
    struct ir_builder *b = stage->b;
    assert(b->program.width <= SUBGROUP_SIZE);
    ir_value arguments = SHADER_FIELD(stage, memory.arguments);
    for_each_bit(i, op.sources)
        ir_store(b,
                 i < IMAGE_COORDINATE ? routine_argument(stage, offsetof(struct routine_arguments, descriptors[i]))
                                      : ARGUMENT_VECTOR(b, arguments, sources[i]),
                 sources[i]);
    if (op.action == IMAGE_STORE)
        ir_store(b, ARGUMENT_VECTOR(b, arguments, active), ir_sresize(b, ir_nullary(b, IR_ACTIVE, 1, 0), 32));
    ir_value function = ir_load(
        b, (struct ir_address){routine, ir_u32(b, offsetof(struct entry_point, function)), IR_NONE, IR_ACCESS_VOLATILE},
        64);
    IR_EMIT(b, IR_CALL, 0, 0, function, arguments, routine, IR_NONE, IR_NONE);

    struct texel texel;
    for (unsigned i = 0; i < 4; i++)
        texel.channel[i] = ir_load(b, ARGUMENT_VECTOR(b, arguments, results[i]), 32);
    return texel;
}
