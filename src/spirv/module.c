/* Reads a module from top to bottom: its entry point, execution modes and globals, and then the code. */
#include "spirv/translator.h"

static const SpvExecutionModel execution_models[STAGE_COUNT] = {
#define ROW(id, bit, model, ...) SpvExecutionModel##model,
    STAGES(ROW)
#undef ROW
};

static void extended_instruction(struct translator *t, const struct instruction *in)
{
    const uint32_t *import = spirv_id_at(t, spirv_word(t, in, 0))->definition;
    struct instruction set = import ? spirv_decode(t, import) : *in;
    if (set.op != SpvOpExtInstImport)
        spirv_reject(t, "%%%u is not an instruction set", spirv_word(t, in, 0));
    const char *name = spirv_string_operand(t, &set, 0);
    if (strcmp(name, "GLSL.std.450") == 0)
        spirv_translate_glsl(t, in);
    else if (strcmp(name, "NonSemantic.Shader.DebugInfo.100") == 0)
        spirv_note_source_line(t, in);
    else if (strncmp(name, "NonSemantic.", strlen("NonSemantic.")) != 0 && !strstr(name, "DebugInfo"))
        spirv_reject(t, "the instruction set %.64s is not supported", name);
}

void spirv_require_stage(const struct translator *t, const struct instruction *in, enum stage stage)
{
    if (t->info->stage != stage)
        spirv_reject(t, "%s belongs in a %s shader", SpvOpToString(in->op), stage_name(stage));
}

static void emit_geometry(struct translator *t, const struct instruction *in)
{
    spirv_require_stage(t, in, STAGE_GEOMETRY);
    uint32_t stream = in->count ? (uint32_t)spirv_constant_at(t, in->operands[0]) % MAX_STREAMS : 0;
    bool is_vertex = in->op == SpvOpEmitVertex || in->op == SpvOpEmitStreamVertex;
    if (is_vertex)
        spirv_flush_outputs(t, stream);
    ir_nullary(t->b, is_vertex ? IR_EMIT_VERTEX : IR_END_PRIMITIVE, 0, stream);
}

static void read_clock(struct translator *t, const struct instruction *in)
{
    struct value *result = spirv_define_result(t, in);
    ir_value now = ir_nullary(t->b, IR_CLOCK, 64, 0);
    result->parts[0] = result->type->bits == 64 ? now : ir_word_of(t->b, now, 0);
    result->parts[1] = ir_word_of(t->b, now, 1);
}

void spirv_translate_instruction(struct translator *t, const struct instruction *in)
{
    t->instruction = in->operands - 1 - (in->type_id != 0) - (in->result_id != 0);
    switch (in->op) {
    case SpvOpLine:
    case SpvOpNoLine: spirv_note_source_line(t, in); break;
    case SpvOpNop:
    case SpvOpAssumeTrueKHR:
    case SpvOpLifetimeStart:
    case SpvOpLifetimeStop: break;

    /* Interlocks need no code: one thread shades a tile, in primitive order (Vulkan, "Interlocked Operations"). */
    case SpvOpBeginInvocationInterlockEXT:
    case SpvOpEndInvocationInterlockEXT: t->info->interlocks = true; break;

    case SpvOpExtInst:
    case SpvOpExtInstWithForwardRefsKHR: extended_instruction(t, in); break;
    case SpvOpFunctionCall:
        spirv_id_at(t, in->result_id)->value = spirv_inline_function(t, spirv_word(t, in, 0), in);
        break;
    case SpvOpEmitVertex ... SpvOpEndStreamPrimitive: emit_geometry(t, in); break;
    case SpvOpSetMeshOutputsEXT: spirv_set_mesh_counts(t, in); break;
    case SpvOpDemoteToHelperInvocation:
        spirv_require_stage(t, in, STAGE_FRAGMENT);
        ir_nullary(t->b, IR_DEMOTE, 0, 0);
        break;
    case SpvOpIsHelperInvocationEXT: spirv_define_result(t, in)->parts[0] = ir_nullary(t->b, IR_IS_HELPER, 1, 0); break;
    case SpvOpReadClockKHR: read_clock(t, in); break;
    case SpvOpFmaKHR: spirv_translate_fma(t, in); break;
    case SpvOpConstantDataKHR:
    case SpvOpSpecConstantDataKHR: spirv_define_constant_data(t, in); break;
    default:
        if (!spirv_translate_matrix(t, in) && !spirv_translate_memory(t, in) && !spirv_translate_pointer(t, in) &&
            !spirv_translate_composite(t, in) && !spirv_translate_constant(t, in) && !spirv_translate_image(t, in) &&
            !spirv_translate_subgroup(t, in) && !spirv_translate_ray_stage(t, in) &&
            !spirv_translate_arithmetic(t, in) && !spirv_translate_ray_query(t, in))
            spirv_reject(t, "%s (opcode %u) is not supported", SpvOpToString(in->op), in->op);
    }
}

static void set_workgroup_size(struct translator *t, unsigned axis, uint64_t size)
{
    if (!size || size > MAX_WORKGROUP_INVOCATIONS)
        spirv_reject(t, "its workgroup has a side of %llu", (unsigned long long)size);
    t->info->workgroup_size[axis] = (uint32_t)size;
}

static void apply_geometry_mode(struct translator *t, const struct instruction *in, SpvExecutionMode mode)
{
    struct tessellation_modes *tessellation = &t->info->tessellation;
    struct geometry_modes *geometry = &t->info->geometry;
    switch (mode) {
    case SpvExecutionModeTriangles: tessellation->domain = DOMAIN_TRIANGLES; break;
    case SpvExecutionModeQuads: tessellation->domain = DOMAIN_QUADS; break;
    case SpvExecutionModeIsolines: tessellation->domain = DOMAIN_ISOLINES; break;
    case SpvExecutionModeSpacingEqual: tessellation->spacing = SPACING_EQUAL; break;
    case SpvExecutionModeSpacingFractionalEven: tessellation->spacing = SPACING_FRACTIONAL_EVEN; break;
    case SpvExecutionModeSpacingFractionalOdd: tessellation->spacing = SPACING_FRACTIONAL_ODD; break;
    case SpvExecutionModeVertexOrderCw: tessellation->clockwise = true; break;
    case SpvExecutionModePointMode: tessellation->points = true; break;
    case SpvExecutionModeOutputVertices:
        tessellation->patch_size = MIN(spirv_word(t, in, 2), MAX_PATCH_SIZE);
        geometry->max_vertices =
            MIN(spirv_word(t, in, 2), t->info->stage == STAGE_MESH ? MAX_MESH_OUTPUTS : MAX_GEOMETRY_VERTICES);
        break;
    case SpvExecutionModeOutputPrimitivesEXT:
        geometry->max_primitives = MIN(spirv_word(t, in, 2), MAX_MESH_OUTPUTS);
        break;
    case SpvExecutionModeInvocations:
        geometry->invocations = CLAMP(spirv_word(t, in, 2), 1, MAX_GEOMETRY_INVOCATIONS);
        break;
    case SpvExecutionModeOutputPoints: geometry->output_corners = 1; break;
    case SpvExecutionModeOutputLinesEXT:
    case SpvExecutionModeOutputLineStrip: geometry->output_corners = 2; break;
    case SpvExecutionModeOutputTrianglesEXT:
    case SpvExecutionModeOutputTriangleStrip: geometry->output_corners = 3; break;
    default: break;
    }
}

static void apply_mode(struct translator *t, const struct instruction *in)
{
    SpvExecutionMode mode = spirv_word(t, in, 1);
    spirv_require_execution_mode(t, mode);
    switch (mode) {
    case SpvExecutionModeLocalSize:
    case SpvExecutionModeLocalSizeId:
        for (unsigned axis = 0; axis < 3; axis++)
            t->info->workgroup_size[axis] = mode == SpvExecutionModeLocalSize
                                                ? spirv_word(t, in, 2 + axis)
                                                : (uint32_t)spirv_constant_at(t, spirv_word(t, in, 2 + axis));
        break;
    case SpvExecutionModeDerivativeGroupQuadsKHR: t->info->quads_are_squares = true; break;
    case SpvExecutionModeEarlyFragmentTests: t->info->early_tests = true; break;
    case SpvExecutionModePostDepthCoverage: t->info->post_depth_coverage = true; break;
    case SpvExecutionModeFPFastMathDefault:
        t->denied_fast_math |= ~(uint32_t)spirv_constant_at(t, spirv_word(t, in, 3));
        break;
    case SpvExecutionModeContractionOff: t->denied_fast_math |= SpvFPFastMathModeAllowContractMask; break;
    case SpvExecutionModeSignedZeroInfNanPreserve: t->denied_fast_math |= FINITE_FAST_MATH; break;
    default: apply_geometry_mode(t, in, mode); break;
    }
}

static bool is_own_mode(const struct translator *t, const struct instruction *in)
{
    return (in->op == SpvOpExecutionMode || in->op == SpvOpExecutionModeId) && t->entry_point.op &&
           spirv_word(t, in, 0) == spirv_word(t, &t->entry_point, 1);
}

/* Reads capabilities, entry points and decorations, and returns where the types start. */
static const uint32_t *read_preamble(struct translator *t)
{
    const uint32_t *at = t->words;
    for (struct instruction in; at < t->end; at = in.next) {
        in = spirv_decode(t, at);
        switch (in.op) {
        case SpvOpCapability: spirv_require_capability(t, spirv_word(t, &in, 0)); break;
        case SpvOpEntryPoint:
            if (spirv_word(t, &in, 0) == execution_models[t->source->stage] &&
                strcmp(spirv_string_operand(t, &in, 2), t->source->entry_point) == 0)
                t->entry_point = in;
            break;
        case SpvOpExecutionMode:
            t->has_feedback |= is_own_mode(t, &in) && spirv_word(t, &in, 1) == SpvExecutionModeXfb;
            if (is_own_mode(t, &in))
                spirv_note_float_mode(t, &in);
            break;
        case SpvOpDecorate:
        case SpvOpDecorateId:
        case SpvOpMemberDecorate:
        case SpvOpMemberDecorateIdEXT:
        case SpvOpGroupDecorate:
        case SpvOpGroupMemberDecorate: spirv_add_decorations(t, &in); break;
        default:
            if (spirv_defines_type(in.op))
                return at;
        }
    }
    return at;
}

static void read_globals(struct translator *t, const uint32_t *at)
{
    const struct value *workgroup_size = NULL;
    for (struct instruction in = spirv_decode(t, at); in.op != SpvOpFunction; in = spirv_decode(t, in.next)) {
        if (spirv_defines_type(in.op)) {
            spirv_define_type(t, &in);
        } else if (spirv_translate_constant(t, &in)) {
            if (spirv_decoration_or(t, in.result_id, NO_MEMBER, SpvDecorationBuiltIn, SpvBuiltInMax) ==
                SpvBuiltInWorkgroupSize)
                workgroup_size = spirv_value_at(t, in.result_id);
        } else if (in.op == SpvOpFunctionCall) {
            spirv_reject(t, "it has a call outside any function");
        } else {
            spirv_translate_instruction(t, &in);
        }
    }

    /* Execution modes come before the constants that they may refer to, so they are applied last. */
    for (struct instruction in = spirv_decode(t, t->words); in.next <= at; in = spirv_decode(t, in.next))
        if (is_own_mode(t, &in))
            apply_mode(t, &in);

    for (unsigned axis = 0; axis < 3 && stage_has(t->info->stage, STAGE_HAS_LOCAL_SIZE); axis++)
        set_workgroup_size(t, axis,
                           workgroup_size ? ir_def(t->b, spirv_part(t, workgroup_size, axis))->imm
                                          : t->info->workgroup_size[axis]);
    const uint32_t *size = t->info->workgroup_size;
    if (stage_has(t->info->stage, STAGE_HAS_LOCAL_SIZE) && size[0] * size[1] * size[2] > MAX_WORKGROUP_INVOCATIONS)
        spirv_reject(t, "its workgroup has more than %u invocations", MAX_WORKGROUP_INVOCATIONS);
}

struct shader_ir spirv_translate(struct arena *arena, const struct compile_options *options,
                                 const struct spirv_source *source)
{
    struct ir_builder b;
    struct shader_ir shader = {.info = {.stage = source->stage, .geometry = {.invocations = 1, .output_corners = 1}}};
    struct translator t = {.arena = arena, .options = options, .source = source, .b = &b, .info = &shader.info};
    ir_builder_init(&b, arena, 0);
    shader.info.traces_rays = spirv_is_ray_stage(&t);
    shader.info.subgroup_size = source->subgroup_size ? source->subgroup_size : SUBGROUP_SIZE;
    shader.info.subgroup_parts =
        stage_has(source->stage, STAGE_HAS_LOCAL_SIZE) ? MAX(shader.info.subgroup_size / SUBGROUP_SIZE, 1) : 1;
    shader.info.loops_can_stop = source->callees_may_abort;
    spirv_open_module(&t);
    const uint32_t *globals = read_preamble(&t);
    if (!t.entry_point.op)
        spirv_reject(&t, "it has no %s entry point named \"%.64s\"", stage_name(source->stage), source->entry_point);
    read_globals(&t, globals);

    t.shader_exit = ir_push_block(&b);
    spirv_inline_function(&t, spirv_word(&t, &t.entry_point, 1), NULL);
    ir_break(&b, t.shader_exit);
    ir_pop_block(&b, t.shader_exit);
    if (source->stage != STAGE_GEOMETRY)
        spirv_flush_outputs(&t, 0);

    spirv_sign_sets(&t);
    shader.program = b.program;
    if (!shader.info.uses_subgroups)
        shader.info.subgroup_parts = 1;

    shader.info.workgroup_bytes = t.workgroup_bytes;
    shader.info.zeroes_workgroup = t.zeroes_workgroup;
    shader.info.captures = t.captures.items;
    shader.info.capture_count = t.captures.count;
    return shader;
}
