/*
 * Structured control flow and calls. Each merge block and continue target is the end of an IR block, so every branch
 * either breaks to one of those or simply goes on. Phis are variables that the branches set.
 *
 *     block                   its end: the merge block
 *       loop
 *         block               its end: the back edge
 *           block             its end: the continue target
 *             header and body
 */
#include "spirv/flow.h"

/* This bounds our recursion. SPIR-V allows 1023 levels in one function, and inlined calls add to that. */
enum { MAX_NESTING = 2048 };

static struct instruction first_in_block(const struct translator *t, uint32_t label)
{
    const uint32_t *definition = spirv_id_at(t, label)->definition;
    if (!definition || spirv_decode(t, definition).op != SpvOpLabel)
        spirv_reject(t, "%%%u is not a label", label);
    return spirv_decode(t, spirv_decode(t, definition).next);
}

static bool is_terminator(SpvOp op)
{
    return (op >= SpvOpBranch && op <= SpvOpUnreachable) || op == SpvOpTerminateInvocation || op == SpvOpAbortKHR ||
           op == SpvOpIgnoreIntersectionKHR || op == SpvOpTerminateRayKHR || op == SpvOpEmitMeshTasksEXT;
}

struct block_end flow_end_of_block(const struct translator *t, uint32_t label)
{
    struct block_end end = {.terminator = first_in_block(t, label)};
    for (; !is_terminator(end.terminator.op); end.terminator = spirv_decode(t, end.terminator.next))
        if (end.terminator.op == SpvOpSelectionMerge || end.terminator.op == SpvOpLoopMerge)
            end.merge = end.terminator;
    return end;
}

/* SPIR-V, OpPhi: sets the variables of the phis in block `to` to their values for the edge from block `from`. */
static void set_phis(struct translator *t, uint32_t from, uint32_t to)
{
    struct instruction in = first_in_block(t, to);
    for (; in.op == SpvOpPhi || in.op == SpvOpLine || in.op == SpvOpNoLine || in.op == SpvOpExtInst;
         in = spirv_decode(t, in.next)) {
        for (uint32_t i = 0; in.op == SpvOpPhi && i + 1 < in.count; i += 2) {
            if (in.operands[i + 1] != from)
                continue;
            const struct value *value = spirv_operand(t, &in, i);
            if (!spirv_id_at(t, in.result_id)->variable)
                spirv_reject(t, "a branch leaves its function");
            spirv_set_variable(t, spirv_id_at(t, in.result_id)->variable, ir_u32(t->b, 0), value);
        }
    }
}

static void read_phi(struct translator *t, const struct instruction *in)
{
    struct value *result = spirv_define_result(t, in);
    const uint8_t *widths = spirv_part_widths(t, result->type);
    if (!spirv_id_at(t, in->result_id)->variable)
        spirv_reject(t, "a branch leaves its function");
    for (uint32_t p = 0; p < result->type->part_count; p++)
        result->parts[p] =
            IR_EMIT(t->b, IR_GET, widths[p], 0, spirv_id_at(t, in->result_id)->variable, ir_u32(t->b, p));
    spirv_copy_tiles(t, result);
}

void flow_follow(struct translator *t, uint32_t from, uint32_t to)
{
    if (!t->b->unreachable) {
        set_phis(t, from, to);
        flow_walk(t, to);
    }
}

ir_value flow_open_target(struct translator *t, uint32_t label)
{
    ir_value outer = spirv_id_at(t, label)->break_target;
    spirv_id_at(t, label)->break_target = ir_push_block(t->b);
    return outer;
}

void flow_close_target(struct translator *t, uint32_t label, ir_value outer)
{
    if (LIST_LAST(t->b->scopes).opener != spirv_id_at(t, label)->break_target)
        spirv_reject(t, "the construct that ends at %%%u overlaps another", label);
    ir_pop_block(t->b, spirv_id_at(t, label)->break_target);
    spirv_id_at(t, label)->break_target = outer;
}

/*
 * Emits one side of a conditional branch inside an `if`, and returns the label of the other, with which the caller goes
 * on. Unless the branch heads a selection, the `if` gets the side that is only a break, or the one that breaks farther.
 * That gives loop exits the form that the unroller looks for.
 */
static uint32_t emit_conditional(struct translator *t, uint32_t label, const struct instruction *in)
{
    ir_value condition = spirv_scalar_operand(t, in, 0);
    uint32_t if_true = spirv_word(t, in, 1);
    uint32_t if_false = spirv_word(t, in, 2);
    if (if_true == if_false)
        return if_true;
    ir_value true_block = spirv_id_at(t, if_true)->break_target;
    ir_value false_block = spirv_id_at(t, if_false)->break_target;
    bool inverted = false_block && (!true_block || false_block < true_block) &&
                    flow_end_of_block(t, label).merge.op != SpvOpSelectionMerge;
    ir_push_if(t->b, inverted ? ir_not(t->b, condition) : condition, IR_BRANCH_ANY);
    flow_follow(t, label, inverted ? if_false : if_true);
    ir_pop_if(t->b);
    return inverted ? if_true : if_false;
}

static void emit_return(struct translator *t, const struct value *value)
{
    spirv_require_parts(t, value, t->return_type->part_count);
    for (uint32_t i = 0; i < value->type->part_count; i++)
        spirv_part(t, value, i);
    ir_break_with(t->b, t->function_exit, value->type->part_count, value->parts);
}

/* Returns the label at which the path goes on, with its phis set, or 0 if the path ends here. */
static uint32_t emit_terminator(struct translator *t, uint32_t label, const struct instruction *in)
{
    uint32_t next = 0;
    switch (in->op) {
    case SpvOpBranch: next = spirv_word(t, in, 0); break;
    case SpvOpBranchConditional: next = emit_conditional(t, label, in); break;
    case SpvOpSwitch: spirv_reject(t, "an OpSwitch has no merge block");
    case SpvOpKill:
    case SpvOpTerminateInvocation:
        ir_nullary(t->b, IR_DEMOTE, 0, 0);
        ir_break(t->b, t->shader_exit);
        break;
    case SpvOpAbortKHR: spirv_abort(t, in); break;
    case SpvOpIgnoreIntersectionKHR:
    case SpvOpTerminateRayKHR: spirv_end_any_hit(t, in); break;
    case SpvOpEmitMeshTasksEXT: spirv_set_mesh_counts(t, in); break;
    case SpvOpReturnValue: emit_return(t, spirv_operand(t, in, 0)); break;
    default: emit_return(t, spirv_null_value(t, t->return_type)); break;
    }
    if (next && !t->b->unreachable)
        set_phis(t, label, next);
    return next;
}

static uint32_t emit_block(struct translator *t, uint32_t label, const struct block_end *end)
{
    for (struct instruction in = first_in_block(t, label); !is_terminator(in.op) && !t->b->unreachable;
         in = spirv_decode(t, in.next)) {
        if (in.op == SpvOpPhi)
            read_phi(t, &in);
        else if (in.op != SpvOpSelectionMerge && in.op != SpvOpLoopMerge)
            spirv_translate_instruction(t, &in);
    }
    if (t->b->unreachable)
        return 0;
    if (end->merge.op != SpvOpSelectionMerge)
        return emit_terminator(t, label, &end->terminator);

    uint32_t merge = spirv_word(t, &end->merge, 0);
    ir_value outer = flow_open_target(t, merge);
    if (end->terminator.op == SpvOpSwitch)
        flow_emit_switch(t, label, &end->terminator, merge);
    else
        flow_walk(t, emit_terminator(t, label, &end->terminator));
    flow_close_target(t, merge, outer);
    return merge;
}

static uint32_t emit_loop(struct translator *t, uint32_t header, const struct block_end *end)
{
    uint32_t merge = spirv_word(t, &end->merge, 0);
    uint32_t continue_target = spirv_word(t, &end->merge, 1);
    ir_value outer_merge = flow_open_target(t, merge);
    ir_push_loop(t->b, 0, NULL);
    flow_open_target(t, header);
    ir_value outer_continue = continue_target == header ? IR_NONE : flow_open_target(t, continue_target);
    flow_walk(t, emit_block(t, header, end));
    if (continue_target != header) {
        flow_close_target(t, continue_target, outer_continue);
        flow_walk(t, continue_target);
    }
    flow_close_target(t, header, IR_NONE);
    ir_continue_with(t->b, 0, NULL);
    ir_pop_loop(t->b);
    flow_close_target(t, merge, outer_merge);
    return merge;
}

void flow_walk(struct translator *t, uint32_t label)
{
    if (++t->nesting > MAX_NESTING)
        spirv_reject(t, "its control flow and calls nest more than %u deep", MAX_NESTING);
    for (uint32_t steps = 0; !t->b->unreachable; steps++) {
        if (spirv_id_at(t, label)->break_target) {
            ir_break(t->b, spirv_id_at(t, label)->break_target);
            break;
        }
        if (steps > t->id_bound)
            spirv_reject(t, "it has a loop without a header at %%%u", label);
        spirv_count_work(t, 1);
        struct block_end end = flow_end_of_block(t, label);
        label = end.merge.op == SpvOpLoopMerge ? emit_loop(t, label, &end) : emit_block(t, label, &end);
    }
    t->nesting--;
}

/* Binds the parameters, makes the variables for phis, and returns the first label. */
static uint32_t prepare_function(struct translator *t, const struct instruction *function,
                                 const struct instruction *call)
{
    uint32_t first_label = 0;
    uint32_t next_argument = 1;
    for (struct instruction in = spirv_decode(t, function->next); in.op != SpvOpFunctionEnd;
         in = spirv_decode(t, in.next)) {
        if (in.op == SpvOpFunctionParameter) {
            if (!call)
                spirv_reject(t, "the entry point has parameters");
            spirv_id_at(t, in.result_id)->value = spirv_operand(t, call, next_argument++);
        } else if (in.op == SpvOpPhi) {
            spirv_id_at(t, in.result_id)->variable = spirv_new_variable(t, spirv_type_at(t, in.type_id));
        } else if (in.op == SpvOpLabel && !first_label) {
            first_label = in.result_id;
        }
        spirv_count_work(t, 1);
    }
    return first_label;
}

const struct value *spirv_inline_function(struct translator *t, uint32_t id, const struct instruction *call)
{
    struct id *entry = spirv_id_at(t, id);
    if (!entry->definition || spirv_decode(t, entry->definition).op != SpvOpFunction)
        spirv_reject(t, "%%%u is not a function", id);
    if (entry->running)
        spirv_reject(t, "the function %%%u calls itself", id);
    struct instruction function = spirv_decode(t, entry->definition);
    struct value *result = spirv_new_value(t, spirv_type_at(t, function.type_id));

    ir_value callers_exit = t->function_exit;
    const struct type *callers_type = t->return_type;
    entry->running = true;
    t->function_exit = ir_push_block(t->b);
    t->return_type = result->type;
    flow_walk(t, prepare_function(t, &function, call));
    ir_pop_block(t->b, t->function_exit);

    const uint8_t *widths = spirv_part_widths(t, result->type);
    for (uint32_t i = 0; i < result->type->part_count; i++)
        result->parts[i] = ir_result(t->b, t->function_exit, i, widths[i]);
    spirv_copy_tiles(t, result);
    t->function_exit = callers_exit;
    t->return_type = callers_type;
    entry->running = false;
    return result;
}
