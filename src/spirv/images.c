/* Translates the many image instructions into the IR's single `image` operation. */
#include "spirv/translator.h"

struct image_call {
    union image_op op;
    ir_value sources[IMAGE_SOURCE_COUNT];
    const struct value *image;
    const struct type *type;
    unsigned axes;
    const struct value *offsets; /* four, for a gather */
};

static struct image_call begin_call(struct translator *t, const struct type *type, enum image_action action)
{
    struct image_call call = {.op.action = action, .type = type->kind == TYPE_SAMPLED_IMAGE ? type->element : type};
    if (call.type->kind != TYPE_IMAGE)
        spirv_reject(t, "an image instruction is given a value of type %%%u", type->id);
    SpvDim dimension = call.type->dimension;
    call.op.dimension = dimension == SpvDim1D || dimension == SpvDimBuffer ? DIMENSION_1D
                        : dimension == SpvDim3D                            ? DIMENSION_3D
                        : dimension == SpvDimCube                          ? DIMENSION_CUBE
                                                                           : DIMENSION_2D;
    call.axes = MIN(call.op.dimension + 1, 3);
    call.op.subpass = dimension == SpvDimSubpassData;
    call.op.storage = call.type->is_storage_image && !call.op.subpass && image_action_has_coordinates(action);
    call.op.arrayed = call.type->arrayed;
    call.op.integer = call.type->element->kind == TYPE_INT;
    call.op.wide = call.type->element->bits == 64 && image_action_moves_texels(action);
    call.op.may_be_stale = t->has_partially_bound_images;
    return call;
}

static struct image_call begin_call_on(struct translator *t, const struct value *image, enum image_action action)
{
    struct image_call call = begin_call(t, image->type, action);
    call.image = image;
    call.sources[IMAGE_DESCRIPTOR] = spirv_part(t, image, 0);
    if (image_action_uses_sampler(action))
        call.sources[IMAGE_SAMPLER] = spirv_part(t, image, 1);
    return call;
}

static ir_value as_word(struct translator *t, const struct value *value, uint32_t index)
{
    ir_value x = spirv_part(t, value, index);
    return value->type->is_float ? ir_fresize(t->b, x, 32) : ir_sresize(t->b, x, 32);
}

static void set_vector(struct translator *t, struct image_call *call, enum image_source first,
                       const struct value *value)
{
    for (unsigned i = 0; i < call->axes; i++)
        call->sources[first + i] = as_word(t, value, i);
}

/* With integer coordinates, a cube is an array of faces. */
static void set_coordinates(struct translator *t, struct image_call *call, const struct value *coordinates)
{
    bool has_layer = call->type->arrayed && call->op.action != IMAGE_QUERY_LOD;
    if (call->op.dimension == DIMENSION_CUBE && !image_action_uses_sampler(call->op.action)) {
        call->op.dimension = DIMENSION_2D;
        call->axes = 2;
        has_layer = true;
    }
    set_vector(t, call, IMAGE_COORDINATE, coordinates);
    if (has_layer)
        call->sources[IMAGE_LAYER] = as_word(t, coordinates, call->axes);
}

static void set_optional_operands(struct translator *t, struct image_call *call, const struct instruction *in,
                                  uint32_t next)
{
    uint32_t mask = next < in->count ? in->operands[next++] : 0;
    for_each_bit(bit, mask) {
        switch (bit) {
        case SpvImageOperandsBiasShift: call->sources[IMAGE_BIAS] = as_word(t, spirv_operand(t, in, next++), 0); break;
        case SpvImageOperandsLodShift: call->sources[IMAGE_LOD] = as_word(t, spirv_operand(t, in, next++), 0); break;
        case SpvImageOperandsGradShift:
            set_vector(t, call, IMAGE_DX, spirv_operand(t, in, next++));
            set_vector(t, call, IMAGE_DY, spirv_operand(t, in, next++));
            break;
        case SpvImageOperandsConstOffsetShift:
        case SpvImageOperandsOffsetShift: set_vector(t, call, IMAGE_OFFSET, spirv_operand(t, in, next++)); break;
        case SpvImageOperandsConstOffsetsShift:
        case SpvImageOperandsOffsetsShift: call->offsets = spirv_operand(t, in, next++); break;
        case SpvImageOperandsSampleShift:
            call->sources[IMAGE_SAMPLE_INDEX] = as_word(t, spirv_operand(t, in, next++), 0);
            break;
        case SpvImageOperandsMinLodShift:
            call->sources[IMAGE_MIN_LOD] = as_word(t, spirv_operand(t, in, next++), 0);
            break;
        case SpvImageOperandsMakeTexelAvailableShift:
        case SpvImageOperandsMakeTexelVisibleShift: next++; break;
        default: break;
        }
    }
}

static ir_value emit_call(struct translator *t, union image_op op, const ir_value *sources)
{
    for (unsigned i = 0; i < IMAGE_SOURCE_COUNT; i++)
        op.sources |= (uint32_t)(sources[i] != IR_NONE) << i;
    return ir_emit(t->b, IR_IMAGE, 32, op.imm, IMAGE_SOURCE_COUNT, sources);
}

/* For TUFF_DEBUG=bounds: checks an operation's integer coordinates against the size of the image. */
static void check_texel(struct translator *t, const struct image_call *call)
{
    if (!t->options->checks_bounds || call->op.subpass)
        return;
    const ir_value *s = call->sources;
    union image_op query = {
        .action = IMAGE_QUERY_SIZE, .dimension = call->op.dimension, .arrayed = s[IMAGE_LAYER] != IR_NONE};
    ir_value size = emit_call(
        t, query, (ir_value[IMAGE_SOURCE_COUNT]){[IMAGE_DESCRIPTOR] = s[IMAGE_DESCRIPTOR], [IMAGE_LOD] = s[IMAGE_LOD]});
    for (unsigned axis = 0; axis < call->axes + query.arrayed; axis++) {
        ir_value coordinate = axis < call->axes ? s[IMAGE_COORDINATE + axis] : s[IMAGE_LAYER];
        if (axis < call->axes && s[IMAGE_OFFSET + axis])
            coordinate = ir_iadd(t->b, coordinate, s[IMAGE_OFFSET + axis]);
        spirv_check_coordinate(t, call->image, coordinate, ir_result(t->b, size, axis, 32));
    }
}

static ir_value result_part(struct translator *t, ir_value word, const struct type *type)
{
    if (type->bits < 8)
        spirv_reject(t, "an image instruction cannot make a value of type %%%u", type->id);
    return type->is_float ? ir_fresize(t->b, word, type->bits) : ir_uresize(t->b, word, type->bits);
}

/* A gather with four offsets becomes four gathers, each of which contributes the texel at its own offset. */
static void emit_words(struct translator *t, struct image_call *call, unsigned count, ir_value words[4])
{
    assert(count <= 4);
    enum { TEXEL_AT_ORIGIN = 3 }; /* of the four that a gather returns */
    ir_value image = call->offsets ? IR_NONE : emit_call(t, call->op, call->sources);
    for (uint32_t i = 0; i < count; i++) {
        if (call->offsets) {
            for (unsigned axis = 0; axis < 2; axis++)
                call->sources[IMAGE_OFFSET + axis] = as_word(t, call->offsets, 2 * i + axis);
            image = emit_call(t, call->op, call->sources);
        }
        words[i] = ir_result(t->b, image, call->offsets ? TEXEL_AT_ORIGIN : i, 32);
    }
}

/* The code is 0 if all texels are resident. Each word of a gather comes from another texel. */
static ir_value residency_code(struct translator *t, struct image_call call)
{
    call.op.residency = true;
    call.op.wide = false;
    call.sources[IMAGE_REFERENCE] = IR_NONE;
    ir_value words[4];
    unsigned count = call.op.action == IMAGE_GATHER ? 4 : 1;
    emit_words(t, &call, count, words);
    for (unsigned i = 1; i < count; i++)
        words[0] = ir_or(t->b, words[0], words[i]);
    return words[0];
}

/* The result of a sparse instruction is a structure of the residency code and the texel. */
static void finish_call(struct translator *t, struct image_call *call, const struct instruction *in)
{
    struct value *result = spirv_define_result(t, in);
    const struct type *type = result->type;
    ir_value *parts = result->parts;
    bool reads_texels = image_action_moves_texels(call->op.action);
    if (reads_texels && type->kind == TYPE_STRUCT && type->length == 2 && type->members[0].type->kind == TYPE_INT) {
        *parts++ = result_part(t, residency_code(t, *call), type->members[0].type);
        type = type->members[1].type;
    }
    uint32_t count = type->part_count;
    if (count > 4)
        spirv_reject(t, "an image instruction cannot make a value of type %%%u", result->type->id);
    ir_value low[4], high[4];
    emit_words(t, call, count, low);
    call->op.high_words = call->op.wide;
    if (call->op.high_words)
        emit_words(t, call, count, high);
    for (uint32_t i = 0; i < count; i++)
        parts[i] = result_part(t, call->op.high_words ? ir_join_words(t->b, low[i], high[i]) : low[i], type);
}

static void sample(struct translator *t, const struct instruction *in)
{
    /* Counted from the first of its family, bit 0 of the opcode means explicit LOD, bit 1 Dref and bit 2 Proj. */
    bool gathers_depths = in->op == SpvOpImageDrefGather || in->op == SpvOpImageSparseDrefGather;
    bool gathers = gathers_depths || in->op == SpvOpImageGather || in->op == SpvOpImageSparseGather;
    SpvOp family =
        in->op >= SpvOpImageSparseSampleImplicitLod ? SpvOpImageSparseSampleImplicitLod : SpvOpImageSampleImplicitLod;
    unsigned variant = gathers ? 0 : in->op - family;
    bool has_reference = variant & 2 || gathers_depths;
    bool projects = variant & 4;

    struct image_call call = begin_call_on(t, spirv_operand(t, in, 0), gathers ? IMAGE_GATHER : IMAGE_SAMPLE);
    set_coordinates(t, &call, spirv_operand(t, in, 1));
    if (has_reference)
        call.sources[IMAGE_REFERENCE] = as_word(t, spirv_operand(t, in, 2), 0);
    else if (gathers)
        call.op.component = spirv_constant_at(t, spirv_word(t, in, 2)) & 3;

    /* Vulkan, "Projection Operation": the coordinates and the depth reference are divided by q. */
    for (unsigned i = IMAGE_COORDINATE; projects && i <= IMAGE_REFERENCE; i++)
        if (call.sources[i])
            call.sources[i] = ir_fdiv(t->b, call.sources[i], as_word(t, spirv_operand(t, in, 1), call.axes));
    set_optional_operands(t, &call, in, has_reference || gathers ? 3 : 2);
    finish_call(t, &call, in);
}

static void set_words(struct translator *t, ir_value *words, ir_value value)
{
    words[0] = ir_uresize(t->b, value, 32);
    if (ir_bits(t->b, value) == 64)
        words[1] = ir_word_of(t->b, value, 1);
}

static void write(struct translator *t, const struct instruction *in)
{
    struct image_call call = begin_call_on(t, spirv_operand(t, in, 0), IMAGE_STORE);
    const struct value *texel = spirv_operand(t, in, 2);
    set_coordinates(t, &call, spirv_operand(t, in, 1));
    set_optional_operands(t, &call, in, 3);
    uint32_t mask = in->count > 3 ? in->operands[3] : 0;
    bool zero_extends =
        mask & SpvImageOperandsZeroExtendMask || !(texel->type->is_signed || mask & SpvImageOperandsSignExtendMask);
    for (uint32_t i = 0; i < 4; i++)
        call.sources[IMAGE_DATA + i] = i >= texel->type->part_count ? ir_u32(t->b, 0)
                                       : zero_extends && !texel->type->is_float
                                           ? ir_uresize(t->b, spirv_part(t, texel, i), 32)
                                           : as_word(t, texel, i);

    check_texel(t, &call);
    spirv_push_visible_write(t);
    emit_call(t, call.op, call.sources);
    if (call.op.wide && texel->type->bits == 64) {
        for (uint32_t i = 0; i < MIN(texel->type->part_count, 4); i++)
            call.sources[IMAGE_DATA + i] = ir_word_of(t->b, spirv_part(t, texel, i), 1);
        call.op.high_words = true;
        emit_call(t, call.op, call.sources);
    }
    spirv_pop_visible_write(t);
}

static void point_at_texel(struct translator *t, const struct instruction *in)
{
    /* The untyped form names the image's type first. */
    uint32_t first = in->op == SpvOpUntypedImageTexelPointerEXT;
    const struct value *image = first ? spirv_pointer_operand_to(t, in, 1, spirv_type_at(t, spirv_word(t, in, 0)))
                                      : spirv_pointer_operand(t, in, 0);
    struct image_call call = begin_call_on(t, spirv_load_value(t, image, 0), IMAGE_ATOMIC);
    set_coordinates(t, &call, spirv_operand(t, in, first + 1));
    call.sources[IMAGE_SAMPLE_INDEX] = as_word(t, spirv_operand(t, in, first + 2), 0);
    call.op.storage = true;
    check_texel(t, &call);
    struct value *pointer = spirv_null_value(t, spirv_type_at(t, in->type_id));
    pointer->texel = arena_copy(t->arena, call.sources, sizeof call.sources);
    pointer->texel_op = call.op;
    spirv_id_at(t, in->result_id)->value = pointer;
}

ir_value spirv_emit_image_atomic(struct translator *t, const struct value *pointer, enum ir_atomic atomic,
                                 ir_value operand, ir_value comparand)
{
    ir_value sources[IMAGE_SOURCE_COUNT];
    memcpy(sources, pointer->texel, sizeof sources);
    union image_op op = pointer->texel_op;
    op.atomic = atomic;
    op.wide = ir_bits(t->b, operand) == 64;
    set_words(t, &sources[IMAGE_DATA], operand);
    if (comparand)
        set_words(t, &sources[IMAGE_DATA + 2], comparand);
    ir_value image = emit_call(t, op, sources);
    ir_value old = ir_result(t->b, image, 0, 32);
    return result_part(t, op.wide ? ir_join_words(t->b, old, ir_result(t->b, image, 1, 32)) : old, pointer->pointee);
}

static void read_or_query(struct translator *t, const struct instruction *in, enum image_action action)
{
    struct image_call call = begin_call_on(t, spirv_operand(t, in, 0), action);
    if (image_action_has_coordinates(action)) {
        set_coordinates(t, &call, spirv_operand(t, in, 1));
        set_optional_operands(t, &call, in, 2);
    } else if (in->op == SpvOpImageQuerySizeLod) {
        call.sources[IMAGE_LOD] = as_word(t, spirv_operand(t, in, 1), 0);
    }
    if (action == IMAGE_FETCH)
        check_texel(t, &call);
    finish_call(t, &call, in);
}

static void test_residency_code(struct translator *t, const struct instruction *in)
{
    ir_value code = spirv_scalar_operand(t, in, 0);
    struct value *result = spirv_define_result(t, in);
    if (result->type->kind != TYPE_BOOL)
        spirv_reject(t, "an image instruction cannot make a value of type %%%u", result->type->id);
    result->parts[0] = ir_ieq_imm(t->b, code, 0);
}

bool spirv_translate_image(struct translator *t, const struct instruction *in)
{
    switch (in->op) {
    case SpvOpImage: {
        const struct value *combined = spirv_operand(t, in, 0);
        struct value *image = spirv_define_result(t, in);
        image->parts[0] = spirv_part(t, combined, 0);
        image->origin = combined->origin;
        return true;
    }
    case SpvOpImageSampleImplicitLod ... SpvOpImageSampleProjDrefExplicitLod:
    case SpvOpImageSparseSampleImplicitLod ... SpvOpImageSparseSampleDrefExplicitLod:
    case SpvOpImageSparseGather:
    case SpvOpImageSparseDrefGather:
    case SpvOpImageGather:
    case SpvOpImageDrefGather: sample(t, in); return true;
    case SpvOpImageSparseTexelsResident: test_residency_code(t, in); return true;
    case SpvOpImageSparseFetch:
    case SpvOpImageSparseRead:
    case SpvOpImageFetch:
    case SpvOpImageRead: read_or_query(t, in, IMAGE_FETCH); return true;
    case SpvOpImageQueryLod: read_or_query(t, in, IMAGE_QUERY_LOD); return true;
    case SpvOpImageQuerySize:
    case SpvOpImageQuerySizeLod: read_or_query(t, in, IMAGE_QUERY_SIZE); return true;
    case SpvOpImageQueryLevels: read_or_query(t, in, IMAGE_QUERY_LEVELS); return true;
    case SpvOpImageQuerySamples: read_or_query(t, in, IMAGE_QUERY_SAMPLES); return true;
    case SpvOpImageWrite: write(t, in); return true;
    case SpvOpImageTexelPointer:
    case SpvOpUntypedImageTexelPointerEXT: point_at_texel(t, in); return true;
    default: return false;
    }
}
